<!-- The same build as gulpfile.js. -->
<project name="app" default="compile">
  <target name="idle"><sleep milliseconds="0"/></target>
  <target name="compile">
    <echo level="info" message="Compiling 3 files"/>
    <echo level="warning" message="2 &lt; 3 &amp; &quot;old&quot; API"/>
    <echo level="error" message="one error"/>
    <echo level="verbose" message="a detail"/>
    <echo level="info">first${line.separator}${line.separator}  third</echo>
  </target>
  <target name="package all"><echo level="warning" message="Packed"/></target>
  <target name="nested">
    <echo level="warning" message="outside"/>
    <antcall target="package all"/>
  </target>
  <target name="broken">
    <echo level="info" message="Checking"/>
    <fail message="bad input (in plugin &quot;check&quot;)"/>
  </target>
  <target name="packages">
    <echo level="info" message="Two packages"/>
    <subant target="build"><filelist dir="." files="core/build.xml ui/build.xml"/></subant>
  </target>
  <target name="broken package"><ant dir="ui" target="broken" inheritAll="false"/></target>
</project>
