<?xml version="1.0" encoding="UTF-8"?>
<!-- Turns XmlLogger's log.xml into a page, for example with: xsltproc log.xsl log.xml > log.html -->
<xsl:stylesheet version="1.0" xmlns:xsl="http://www.w3.org/1999/XSL/Transform">
  <xsl:output method="html" encoding="UTF-8" doctype-system="about:legacy-compat"/>

  <xsl:variable name="outcome">
    <xsl:choose>
      <xsl:when test="/build/@error">BUILD FAILED</xsl:when>
      <xsl:otherwise>BUILD SUCCESSFUL</xsl:otherwise>
    </xsl:choose>
  </xsl:variable>

  <xsl:template match="/build">
    <html lang="en">
      <head>
        <meta name="viewport" content="width=device-width, initial-scale=1"/>
        <title><xsl:value-of select="$outcome"/></title>
        <style>
          :root { color-scheme: light dark; font-family: system-ui, sans-serif }
          section { margin: .5em 0; padding-left: 1em; border-left: 2px solid #8886 }
          h2 { margin: 0; font-size: 1em }
          .task > h2, small { font-weight: normal }
          pre { margin: 0; white-space: pre-wrap; overflow-wrap: anywhere }
          .error { color: #d33 } .warn { color: #a70 } .debug, small { color: #888 }
        </style>
      </head>
      <body>
        <h1><xsl:value-of select="$outcome"/></h1>
        <p>Total time: <xsl:value-of select="@time"/></p>
        <xsl:for-each select="stacktrace"><pre class="error"><xsl:value-of select="."/></pre></xsl:for-each>
        <xsl:apply-templates select="target | task | message"/>
      </body>
    </html>
  </xsl:template>

  <xsl:template match="target | task">
    <section class="{name()}">
      <h2><xsl:value-of select="concat(@name, ' ')"/><small><xsl:value-of select="@time"/></small></h2>
      <xsl:apply-templates select="target | task | message"/>
    </section>
  </xsl:template>

  <xsl:template match="message">
    <pre class="{@priority}"><xsl:value-of select="."/></pre>
  </xsl:template>
</xsl:stylesheet>
