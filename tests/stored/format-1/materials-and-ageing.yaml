# A case in format 1 that names a material file and a climate. It must keep opening unchanged.
format_version: 1
turbine: ../../../meshes/grp-1500kw.yaml
site:
  mean_wind_m_s: 8
  climate: {temperature_C: 14.5, humidity_percent: 60, radiation_MJ_m2: 4868}
wind_bins: {first_m_s: 8, last_m_s: 8, width_m_s: 4}
operation:
  schedule:
    - {wind_m_s: 8, rpm: 15, pitch_deg: 0}
model: {elements: 20, stations: 12, segments: 48}
section_moduli:
  material: glass
  stations:
    - {span_m: 0, flap_m3: 0.02, edge_m3: 0.02, area_m2: 0.19}
materials:
  glass: {source: material.yaml, laminate_11: coupons, bound: mean}
fatigue: {method: tsai_hill, mean_stress: piecewise_linear}
ageing: {extrapolate: true, count_gain: true}
