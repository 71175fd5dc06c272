<?xml version="1.0" encoding="UTF-8"?>
<voxcast-preset version="1">
  <renderType>thin-mip</renderType>
  <transform>1 0 0 0 0 0 -1 0 0 1 0 0 0 -12.5 0 1</transform>
  <zoom>0.25</zoom>
  <viewAngle>30</viewAngle>
  <slabThickness>25</slabThickness>
  <renderRangeMin>-100</renderRangeMin>
  <renderRangeMax>600.5</renderRangeMax>
  <colorMap>
    <item>0 0 0</item>
    <item>255 128 0</item>
  </colorMap>
  <renderRanges>
    <item enabled="false">
      <points>
        <item value="-500" opacity="0" color="10 20 30" lighting="false"/>
        <item value="-300" opacity="1e-7" color="40 50 60"/>
      </points>
    </item>
    <item>
      <points>
        <item value="150" opacity="0" color="196 132 92"/>
        <item value="3000" opacity="0.85" color="255 255 255"/>
      </points>
    </item>
  </renderRanges>
  <ambience>56</ambience>
  <brightness>190</brightness>
  <reflection>45</reflection>
  <shininess>24</shininess>
  <backColor>0 0 32</backColor>
  <flags>1</flags>
  <flagsMask>7</flagsMask>
  <quality>high</quality>
  <raycastingPrecision>0</raycastingPrecision>
</voxcast-preset>
