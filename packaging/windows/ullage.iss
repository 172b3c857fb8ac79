; An Inno Setup script for the folder that build.py makes. Compile it with: iscc packaging\windows\ullage.iss
[Setup]
AppName=Ullage
AppVerName=Ullage
DefaultDirName={autopf}\Ullage
PrivilegesRequired=lowest
ChangesAssociations=yes
OutputDir=..\..\dist
OutputBaseFilename=ullage-setup

[Files]
Source: "..\..\dist\ullage\*"; DestDir: "{app}"; Flags: recursesubdirs

[Icons]
Name: "{autoprograms}\Ullage"; Filename: "{app}\ullage-window.exe"

[Registry]
Root: HKA; Subkey: "Software\Classes\.ullage"; ValueType: string; ValueData: "Ullage.Project"; Flags: uninsdeletekey
Root: HKA; Subkey: "Software\Classes\Ullage.Project"; ValueType: string; ValueData: "Ullage project"; Flags: uninsdeletekey
Root: HKA; Subkey: "Software\Classes\Ullage.Project\shell\open\command"; ValueType: string; ValueData: """{app}\ullage-window.exe"" ""%1"""
