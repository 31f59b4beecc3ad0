format_version: 1
name: IEA 15 MW reference turbine in steady wind
description: >
  The turbine that ships with the windIO package (IEA Wind Task 37; Apache-2.0), on its own
  class I site, with the strengths and S-N slopes of its own file.
turbine: windio:IEA-15-240-RWT.yaml

site:
  mean_wind_m_s: 10.0
  weibull_shape: 2.0
  shear_exponent: 0.14  # offshore

fatigue:
  method: rainflow
  mean_stress: shifted_goodman
