<?xml version="1.0" encoding="utf-8"?>
<!-- Hypocentre and moment (1.2e18 N m, so Mw 6.0): Bindi et al. 2004, Table 1, event 286.
     The plane, a normal fault of 12 by 7.5 km centred on the hypocentre, is our assumption. -->
<nrml xmlns="http://openquake.org/xmlns/nrml/0.5">
  <singlePlaneRupture>
    <magnitude>6.0</magnitude>
    <rake>-90</rake>
    <hypocenter lon="12.847" lat="43.023" depth="6.5"/>
    <planarSurface strike="140" dip="45">
      <topLeft lon="12.82454" lat="43.07966" depth="3.848"/>
      <topRight lon="12.91943" lat="42.99699" depth="3.848"/>
      <bottomLeft lon="12.77457" lat="43.04901" depth="9.152"/>
      <bottomRight lon="12.86946" lat="42.96634" depth="9.152"/>
    </planarSurface>
  </singlePlaneRupture>
</nrml>
