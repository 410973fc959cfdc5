<!-- The same build as gulpfile.js. -->
<project name="ui">
  <target name="build"><echo level="warning" message="Building ui"/></target>
  <target name="broken"><fail message="bad style (in plugin &quot;check&quot;)"/></target>
</project>
