namespace Pilm.Networks.Loops;

/// <summary>A measured line, with its length in the plane of the network's coordinates.</summary>
/// <param name="Distance">The index of its horizontal or slope distance.</param>
/// <param name="Length">In metres.</param>
/// <param name="PerDistance">How the length changes with that distance.</param>
/// <param name="Vertical">The zenith angle or height difference that makes a slope distance level, or none.</param>
/// <param name="PerVertical">How the length changes with that.</param>
internal readonly record struct Leg(
    int Distance,
    double Length,
    double PerDistance = 1,
    int Vertical = Observation.None,
    double PerVertical = 0
);
