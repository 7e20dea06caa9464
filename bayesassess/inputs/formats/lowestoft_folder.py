FILES = {
    "catch_at_age": "cn.dat",
    "weight_at_age": "sw.dat",
    "catch_weight_at_age": "cw.dat",
    "maturity": "mo.dat",
    "natural_mortality": "nm.dat",
    "f_before_spawning": "pf.dat",
    "m_before_spawning": "pm.dat",
    "indices": "survey.dat",
    "landed_fraction": "lf.dat",
    "landings_weight_at_age": "lw.dat",
    "discard_weight_at_age": "dw.dat",
}
