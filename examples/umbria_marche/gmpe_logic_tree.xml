<?xml version="1.0" encoding="utf-8"?>
<nrml xmlns="http://openquake.org/xmlns/nrml/0.5">
  <logicTree logicTreeID="gmpes">
    <logicTreeBranchSet uncertaintyType="gmpeModel" branchSetID="crust"
                        applyToTectonicRegionType="Active Shallow Crust">
      <logicTreeBranch branchID="ita10">
        <uncertaintyModel>BindiEtAl2011Horizontal</uncertaintyModel>
        <uncertaintyWeight>0.4</uncertaintyWeight>
      </logicTreeBranch>
      <logicTreeBranch branchID="zm02">
        <uncertaintyModel>ZonnoMontaldo2002</uncertaintyModel>
        <uncertaintyWeight>0.2</uncertaintyWeight>
      </logicTreeBranch>
      <logicTreeBranch branchID="sp96">
        <uncertaintyModel>SabettaPugliese1996Native</uncertaintyModel>
        <uncertaintyWeight>0.2</uncertaintyWeight>
      </logicTreeBranch>
      <logicTreeBranch branchID="amb96">
        <uncertaintyModel>
          [AmbraseysEtAl1996Native]
          magnitude_conversion = "mps04"
        </uncertaintyModel>
        <uncertaintyWeight>0.2</uncertaintyWeight>
      </logicTreeBranch>
    </logicTreeBranchSet>
  </logicTree>
</nrml>
