"""Uses the models through hazardlib alone: importing it is enough to register them."""

import numpy as np
from openquake.hazardlib import valid
from openquake.hazardlib.contexts import simple_cmaker

models = [
    valid.gsim("BindiEtAl2011"),
    valid.gsim("BindiEtAl2011Horizontal"),
    valid.gsim('[ZonnoMontaldo2002]\nsite_class = "rock"'),
]
maker = simple_cmaker(models, ["PGA"])
context = maker.new_ctx(4)
context.mag, context.rake, context.vs30 = 5.5, -90.0, 800.0
context.rjb = context.repi = [5.0, 10.0, 30.0, 100.0]
mean, sigma, _tau, _phi = maker.get_mean_stds([context])

print("Median PGA in g of a magnitude 5.5, at", context.rjb, "km")
for model, ln_median, deviation in zip(models, mean[:, 0], sigma[:, 0], strict=True):
    print(f"{type(model).__name__:24}", np.exp(ln_median).round(4), f"sigma {deviation[0]:.2f}")
