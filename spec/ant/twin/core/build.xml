<!-- The same build as gulpfile.js. -->
<project name="core">
  <target name="build"><echo level="info" message="Building core"/></target>
</project>
