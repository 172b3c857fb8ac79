<?xml version="1.0" encoding="UTF-8"?>
<mime-info xmlns="http://www.freedesktop.org/standards/shared-mime-info">
  <mime-type type="application/x-ullage">
    <comment>Ullage project</comment>
    <sub-class-of type="application/json"/>
    <icon name="ullage"/>
    <glob pattern="*.ullage"/>
  </mime-type>
</mime-info>
