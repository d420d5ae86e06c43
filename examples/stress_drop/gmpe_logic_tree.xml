<?xml version="1.0" encoding="utf-8"?>
<nrml xmlns="http://openquake.org/xmlns/nrml/0.5">
  <logicTree logicTreeID="gmpes">
    <logicTreeBranchSet uncertaintyType="gmpeModel" branchSetID="crust"
                        applyToTectonicRegionType="Active Shallow Crust">
      <logicTreeBranch branchID="mpa1">
        <uncertaintyModel>
          [BindiEtAl2004RVT]
          stress_drop = 1.0
        </uncertaintyModel>
        <uncertaintyWeight>0.25</uncertaintyWeight>
      </logicTreeBranch>
      <logicTreeBranch branchID="mpa2">
        <uncertaintyModel>
          [BindiEtAl2004RVT]
          stress_drop = 2.0
        </uncertaintyModel>
        <uncertaintyWeight>0.5</uncertaintyWeight>
      </logicTreeBranch>
      <logicTreeBranch branchID="mpa3">
        <uncertaintyModel>
          [BindiEtAl2004RVT]
          stress_drop = 3.0
        </uncertaintyModel>
        <uncertaintyWeight>0.25</uncertaintyWeight>
      </logicTreeBranch>
    </logicTreeBranchSet>
  </logicTree>
</nrml>
