# A case in format 1 that sets every key of a turbine case. It must keep opening unchanged.
format_version: 1
name: every key
description: stored
turbine: ../../../meshes/grp-1500kw.yaml
design_life_years: 20
site: {weibull_scale_m_s: 9, weibull_shape: 2.1, shear_exponent: 0.15, air_density_kg_m3: 1.2, yaw_error_deg: 5}
wind_bins: {first_m_s: 8, last_m_s: 12, width_m_s: 4}
operation:
  schedule:
    - {wind_m_s: 8, rpm: 15, pitch_deg: 0}
    - {wind_m_s: 12, rpm: 19, pitch_deg: 3}
  drivetrain_efficiency: 0.95
aerodynamics: {tower_shadow: true, skewed_wake: true}
model: {sections: layup, elements: 20, modes: 8, steps_per_revolution: 90, stations: 12, segments: 48, damping_ratio: 0.01}
section_moduli:
  material: glass
  stations:
    - {span_m: 0, flap_m3: 0.08, edge_m3: 0.08, area_m2: 0.19}
materials:
  glass:
    tension_11_Pa: 255e6
    compression_11_Pa: 200e6
    tension_22_Pa: 50e6
    compression_22_Pa: 90e6
    shear_12_Pa: 40e6
    slope: 10
    curve_11: {kind: power_law, one_cycle_amplitude_Pa: 220e6, slope: 9}
    curve_22: {kind: semi_log, reference_amplitude_Pa: 10e6, reference_cycles: 1e8, amplitude_per_decade_Pa: 5e6, conditional_limit: true}
    curve_12: {kind: power_law, one_cycle_amplitude_Pa: 40e6, slope: 10}
    mean_factor: 1.5
    amplitude_factor: 1.6
    assess: true
fatigue: {method: rainflow, mean_stress: goodman, mean_factor: 1.1, amplitude_factor: 1.2}
published:
  source: nobody
  life_years: 1
  modes: [{rpm: 0, frequencies_hz: [1]}]
  bins: {rpm: [15, 19]}
