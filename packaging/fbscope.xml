<?xml version="1.0" encoding="UTF-8"?>
<mime-info xmlns="http://www.freedesktop.org/standards/shared-mime-info">
  <mime-type type="application/x-fbscope-capture">
    <comment>fbscope capture</comment>
    <icon name="fbscope"/>
    <glob pattern="*.fbcap"/>
    <magic>
      <match type="string" offset="0" value="\x89FBCAP\r\n"/>
    </magic>
  </mime-type>
</mime-info>
