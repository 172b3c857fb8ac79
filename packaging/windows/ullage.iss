; An Inno Setup script for the folder that build.py makes. That compiles it too, if iscc is on the path.
[Setup]
AppName=Ullage
AppVersion={#Version}
ArchitecturesAllowed=x64compatible
ArchitecturesInstallIn64BitMode=x64compatible
DefaultDirName={autopf}\Ullage
PrivilegesRequired=lowest
ChangesAssociations=yes
OutputDir=..\..\dist
OutputBaseFilename=ullage-{#Version}-setup
SetupIconFile=..\..\build\ullage.ico
UninstallDisplayIcon={app}\ullage-window.exe

[InstallDelete]
; An older version's libraries must not be loaded beside the new ones.
Type: filesandordirs; Name: "{app}\_internal"

[Files]
Source: "..\..\dist\ullage\*"; DestDir: "{app}"; Flags: recursesubdirs ignoreversion

[Icons]
Name: "{autoprograms}\Ullage"; Filename: "{app}\ullage-window.exe"

[Registry]
Root: HKA; Subkey: "Software\Classes\.ullage"; ValueType: string; ValueData: "Ullage.Project"; Flags: uninsdeletekey
Root: HKA; Subkey: "Software\Classes\Ullage.Project"; ValueType: string; ValueData: "Ullage project"; Flags: uninsdeletekey
Root: HKA; Subkey: "Software\Classes\Ullage.Project\shell\open\command"; ValueType: string; ValueData: """{app}\ullage-window.exe"" ""%1"""
Root: HKA; Subkey: "Software\Classes\Ullage.Project\DefaultIcon"; ValueType: string; ValueData: "{app}\ullage-window.exe,0"
