namespace Pilm.Networks;

/// <summary>A sight that its input reduces in a way of its own.</summary>
/// <param name="Distance">The index of that row, or <see cref="Observation.None"/>.</param>
/// <param name="Zenith">The same.</param>
/// <param name="Scale">The factor on its horizontal length.</param>
/// <param name="Refraction">Its own coefficient, which may differ from that of the network.</param>
/// <param name="IsLevelled">Whether the row of a horizontal distance still holds the slope distance.</param>
internal readonly record struct StatedSight(int Distance, int Zenith, double Scale, double Refraction, bool IsLevelled);
