format_version: 1
name: Root stress spectrum of Li et al., Table 4
description: >
  Peak von Mises stresses at the root of a 1.5 MW GRP blade, from Li, Ye, Chen and Bao, "Load
  spectrum and fatigue life analysis of the blade of horizontal axis wind turbine".
design_life_years: 20

site:
  weibull_scale_m_s: 9.2
  weibull_shape: 2.0

spectrum:
  rpm: 19
  bins:
    - {wind_m_s: 5, peak_stress_Pa: 27.12e+6}
    - {wind_m_s: 7, peak_stress_Pa: 35.25e+6}
    - {wind_m_s: 9, peak_stress_Pa: 42.41e+6}
    - {wind_m_s: 11, peak_stress_Pa: 49.35e+6}
    - {wind_m_s: 13, peak_stress_Pa: 45.08e+6}
    - {wind_m_s: 15, peak_stress_Pa: 40.97e+6}
    - {wind_m_s: 17, peak_stress_Pa: 40.24e+6}
    - {wind_m_s: 19, peak_stress_Pa: 39.12e+6}
    - {wind_m_s: 21, peak_stress_Pa: 38.40e+6}
    - {wind_m_s: 23, peak_stress_Pa: 37.96e+6}
    - {wind_m_s: 25, peak_stress_Pa: 37.78e+6}

fatigue:
  method: li
  li:
    conditional_limit: true  # as in the paper; off by default

published:
  source: Li et al.
  life_years: 31
  bins:
    hours_per_year: [1526, 1613, 1425, 1090, 734, 439, 235, 113, 49, 19, 7]
