format_version: 1
name: 1.5 MW glass blade of our own design, on the site of Li et al.
description: >
  Li, Ye, Chen and Bao do not publish their blade's shape or layup. This blade is ours: it shares
  only their rating, speed, two glass cloths, site and fatigue method. Their figures are printed
  beside ours for scale; agreement or the lack of it validates nothing.
turbine: ../meshes/grp-1500kw.yaml

site:
  weibull_scale_m_s: 9.2
  weibull_shape: 2.0
  shear_exponent: 0.2  # the paper gives none

wind_bins: {first_m_s: 5, last_m_s: 25, width_m_s: 2}

fatigue:
  method: li

published:
  source: Li et al. (a different blade)
  life_years: 31  # with their conditional limit; 23.1 without it, as this case runs
  modes:  # Table 3
    - {rpm: 0, frequencies_hz: [1.087, 1.820, 3.391, 4.568, 9.906]}
    - {rpm: 19, frequencies_hz: [1.183, 1.863, 3.456, 4.612, 9.956]}
  bins:
    # Table 1, aerodynamic root moments; their out-of-plane moment has the opposite sign
    aero_out_of_plane_mean_Nm: [361e3, 687e3, 1130e3, 1420e3, 1090e3, 839e3, 680e3, 561e3, 467e3, 388e3, 322e3]
    aero_out_of_plane_amplitude_Nm: [72.2e3, 137.4e3, 226e3, 284e3, 218e3, 167.8e3, 136e3, 112.2e3, 93.4e3, 77.6e3, 64.4e3]
    aero_in_plane_mean_Nm: [38.5e3, 78.6e3, 130e3, 223e3, 255e3, 254e3, 253e3, 251e3, 250e3, 249e3, 247e3]
    aero_in_plane_amplitude_Nm: [9.625e3, 19.65e3, 32.5e3, 55.75e3, 63.75e3, 63.5e3, 63.25e3, 62.75e3, 62.5e3, 62.25e3, 61.75e3]
    aero_torsion_mean_Nm: [-173, -203, -327, 621, -92, -490, -589, -611, -595, -556, -497]
    aero_torsion_amplitude_Nm: [7, 8, 13, 25, 4, 20, 24, 24, 24, 22, 20]
    # Table 4; theirs are at the root, ours at our hot spot
    hours_per_year: [1526, 1613, 1425, 1090, 734, 439, 235, 113, 49, 19, 7]
    max_stress_Pa: [27.12e6, 35.25e6, 42.41e6, 49.35e6, 45.08e6, 40.97e6, 40.24e6, 39.12e6, 38.40e6, 37.96e6, 37.78e6]
    min_stress_Pa: [8.13e6, 10.58e6, 12.72e6, 14.81e6, 13.53e6, 12.29e6, 12.07e6, 11.74e6, 11.52e6, 11.39e6, 11.33e6]
