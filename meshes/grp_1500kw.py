"""Our own design of a 1.5 MW, 19 rpm glass blade. Running this writes grp-1500kw.yaml.

Only the rating, the speed and the two cloths are those of Li et al., whose blade is not published.
The airfoils are NACA four-digit shapes, and their polars are a formula, not measurements.
"""

import io
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from ruamel.yaml import YAML

LENGTH_M, HUB_RADIUS_M, TIP_SPEED_RATIO = 34.0, 1.0, 7.0
DESIGN_LIFT, DESIGN_ANGLE_DEG, CAMBER = 1.05, 5.5, 0.04

GRID = np.array([0, 0.04, 0.12, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 0.96, 1])
THICKNESS_RATIO = [1, 1, 0.6, 0.38, 0.3, 0.26, 0.24, 0.22, 0.2, 0.19, 0.18, 0.18, 0.18]
# The caps are sized for at least 20 years by the method of Li et al.
CAP_MM = [0, 6, 24, 38, 42, 42, 39, 33, 26, 17, 7, 2, 1]
ROOT_MM = [22, 18, 7, 1, 0, 0, 0, 0, 0, 0, 0, 0, 0]
TRAILING_EDGE_MM = [0, 1, 5, 8, 8, 7, 6, 4, 3, 2, 1, 0.5, 0]
SKIN_MM = [5, 5, 4.5, 4, 3.5, 3, 3, 2.5, 2.5, 2, 1.5, 1.5, 1.5]
CAP_WIDTH_M = [0.6, 0.6, 0.6, 0.6, 0.6, 0.56, 0.52, 0.48, 0.44, 0.4, 0.34, 0.28, 0.16]


def along(values: ArrayLike, grid: ArrayLike = GRID) -> dict[str, list[float]]:
    grid, values = np.broadcast_arrays(grid, values)
    return {"grid": rounded(grid), "values": rounded(values)}


def rounded(values: ArrayLike) -> list[float]:
    return (np.round(np.asarray(values, float), 5) + 0.0).tolist()


def outer_shape() -> dict[str, Any]:
    """Schmitz's optimum rotor, cut back to a round root and a tapered tip."""
    radius = HUB_RADIUS_M + GRID * LENGTH_M
    inflow = np.arctan2(radius[-1], TIP_SPEED_RATIO * radius)
    optimum = 16 * np.pi * radius / (3 * DESIGN_LIFT) * np.sin(inflow / 3) ** 2
    chord = np.minimum(optimum, np.interp(GRID, [0.04, 0.2, 0.5, 0.96, 1], [1.9, 2.9, 2.1, 1, 0.5]))
    twist = np.minimum(np.degrees(2 * inflow / 3) - DESIGN_ANGLE_DEG, 13)
    placed = {"circle": 0, "naca4440": 0.19, "naca4430": 0.3, "naca4424": 0.5, "naca4418": 0.9}
    return {
        "chord": along(chord),
        "twist": along(twist),
        "rthick": along(THICKNESS_RATIO),
        "section_offset_y": along(chord * np.interp(GRID, [0.04, 0.2], [0.5, 0.32])),
        "airfoils": [
            {"name": name, "spanwise_position": at, "configuration": ["default"], "weight": [1]}
            for name, at in placed.items()
        ],
    }


def airfoil(thickness: float) -> dict[str, Any]:
    angle = np.linspace(0, 2 * np.pi, 81)
    x, side = (1 + np.cos(angle)) / 2, np.where(angle < np.pi, 1, -1)
    alpha = np.unique([*range(-180, 181, 10), *range(-20, 31)])
    if thickness == 1:
        y, (lift, drag, moment) = np.sin(angle) / 2, (0.0, 0.6, 0.0)
    else:
        half = np.polyval([-0.1015, 0.2843, -0.3516, -0.126, 0], x) + 0.2969 * np.sqrt(x)
        camber = CAMBER * (1 - ((x - 0.4) / np.where(x < 0.4, 0.4, 0.6)) ** 2)
        y, (lift, drag, moment) = camber + side * 5 * thickness * half, polar(alpha, thickness)
    tables = {"cl": along(lift, alpha), "cd": along(drag, alpha), "cm": along(moment, alpha)}
    return {
        "name": "circle" if thickness == 1 else f"naca44{100 * thickness:.0f}",
        "rthick": thickness,
        "aerodynamic_center": 0.5 if thickness == 1 else 0.25,
        "coordinates": {"x": rounded(x), "y": rounded(y)},
        "polars": [{"configuration": "default", "re_sets": [{"re": 3e6, **tables}]}],
    }


def polar(alpha_deg: np.ndarray, thickness: float) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Thin-airfoil lift that fades into a flat plate's at stall."""
    alpha = np.radians(alpha_deg)
    attached = 1 / (1 + ((alpha_deg - 2) / 14) ** 8)
    lift = 2 * np.pi * (alpha + np.radians(4))
    drag = 0.004 + 0.08 * thickness**2 + 0.004 * (lift - 0.4) ** 2
    return (
        attached * lift + (1 - attached) * 1.1 * np.sin(2 * alpha),
        attached * drag + (1 - attached) * (0.03 + 1.5 * np.sin(alpha) ** 2),
        attached * -0.09 + (1 - attached) * -0.4 * np.sin(alpha),
    )


def structure() -> dict[str, Any]:
    def at(anchor: str, handle: str) -> dict[str, Any]:
        return {"anchor": {"name": anchor, "handle": handle}}

    def between(anchor: str) -> dict[str, Any]:
        return {handle: at(anchor, handle) for handle in ends}

    def plane(side: str, defines: list[str], offset: ArrayLike) -> dict[str, Any]:
        kind = {"anchor_curve": "reference_axis", "anchors_nd_grid": [0, 1], "rotation": 0}
        return {"side": side, "defines": defines, "plane_type1": kind, "offset": along(offset)}

    def layer(name: str, cloth: str, mm: ArrayLike, anchor: str, **more: Any) -> dict[str, Any]:
        thickness = along(np.divide(mm, 1000), more.pop("grid", GRID))
        angle = along(45 if cloth == "cloth_1_1" else 0, [0, 1])
        own = {"material": cloth, "thickness": thickness, "fiber_orientation": angle}
        return {"name": name, **own, **between(anchor), **more}

    ends, webs = ["start_nd_arc", "end_nd_arc"], {"fore_web": -0.35, "aft_web": 0.35}
    whole = dict(zip(ends, (along(0, [0, 1]), along(1, [0, 1])), strict=True))
    anchors: list[dict[str, Any]] = [{"name": "all_round", **whole}]
    for side in ("suction", "pressure"):
        width = along(CAP_WIDTH_M) | {"defines": list(ends)}
        middle = plane(side, ["midpoint_nd_arc"], 0)
        anchors.append({"name": f"{side}_cap", "width": width, "plane_intersection": middle})
    for name, share in webs.items():
        feet = plane("both", list(ends), share * np.array(CAP_WIDTH_M))
        anchors.append({"name": name, "plane_intersection": feet})
    rear = dict(zip(ends, (along(0.94, [0, 1]), along(0.06, [0, 1])), strict=True))
    return {
        "anchors": [*anchors, {"name": "trailing_edge", **rear}],
        "webs": [{"name": name, **between(name)} for name in webs],
        "layers": [
            layer("outer_skin", "cloth_1_1", SKIN_MM, "all_round"),
            layer("root_build_up", "cloth_7_1", ROOT_MM, "all_round"),
            layer("suction_cap", "cloth_7_1", CAP_MM, "suction_cap"),
            layer("pressure_cap", "cloth_7_1", CAP_MM, "pressure_cap"),
            layer("trailing_edge", "cloth_7_1", TRAILING_EDGE_MM, "trailing_edge"),
            layer("inner_skin", "cloth_1_1", SKIN_MM, "all_round"),
            *(
                layer(name, "cloth_1_1", [0, 5, 3], "all_round", web=name, grid=[0.04, 0.12, 0.96])
                for name in webs
            ),
        ],
    }


def cloth(name: str, along_gpa: float, across_gpa: float, shear_gpa: float, nu: float) -> Any:
    return {
        "name": name,
        "description": "Li et al., Table 2; their one strength, 255 MPa, stands for the warp.",
        "orth": 1,
        "rho": 1950.0,
        "E": [1e9 * along_gpa, 1e9 * across_gpa, 1e9 * across_gpa],
        "G": [1e9 * shear_gpa] * 3,
        "nu": [nu] * 3,
        "Xt": [255e6, 0, 0],
        "Xc": [255e6, 0, 0],
    }


def turbine_text() -> str:
    straight = {"x": along(0, [0, 1]), "y": along(0, [0, 1]), "z": along([0, LENGTH_M], [0, 1])}
    turbine = {
        "windIO_version": "2.0",
        "name": "GRP 1.5 MW, bladelife's own design",
        "assembly": {
            "turbine_class": "II",
            "rotor_orientation": "Upwind",
            "number_of_blades": 3,
            "hub_height": 65.0,
            "rated_power": 1.5e6,
            "lifetime": 20.0,
            "cut_in_wind_speed": 4.0,
            "cut_out_wind_speed": 26.0,
        },
        "control": {
            "min_rotor_speed": 11.0,
            "rated_rotor_speed": 19.0,
            "optimal_tsr": TIP_SPEED_RATIO,
            "fine_pitch": 0.0,
        },
        "components": {
            "hub": {"diameter": 2 * HUB_RADIUS_M, "cone_angle": 0.0},
            "drivetrain": {
                "outer_shape": {"uptilt": 5.0, "overhang": 3.5},
                "gearbox": {"efficiency": 0.93},
            },
            "tower": {
                "reference_axis": {"z": along([0, 63], [0, 1])},
                "outer_shape": {"outer_diameter": along([4, 2.6], [0, 1]), "cd": along(1, [0, 1])},
            },
            "blade": {
                "reference_axis": straight,
                "outer_shape": outer_shape(),
                "structure": structure(),
            },
        },
        "materials": [
            cloth("cloth_7_1", 42.6, 16.5, 5.5, 0.22),
            cloth("cloth_1_1", 17.5, 17.5, 3.6, 0.14),
        ],
        "airfoils": [airfoil(thickness) for thickness in (1, 0.4, 0.3, 0.24, 0.18)],
    }
    yaml, text = YAML(typ="safe", pure=True), io.StringIO()
    yaml.width, yaml.sort_base_mapping_type_on_output = 100, False
    yaml.dump(turbine, text)
    header = "# bladelife's own design, made by meshes/grp_1500kw.py. Not the blade of Li et al.\n"
    return header + "".join(line.rstrip() + "\n" for line in text.getvalue().splitlines())


if __name__ == "__main__":
    Path(__file__).with_name("grp-1500kw.yaml").write_text(turbine_text())
