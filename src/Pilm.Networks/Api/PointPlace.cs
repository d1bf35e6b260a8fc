using Pilm.Networks.Output;

namespace Pilm.Networks;

/// <summary>One of the places of an ambiguous point, in the coordinates of <see cref="AdjustedPoint.X"/>.</summary>
public sealed class PointPlace
{
    private readonly Coordinates _position;

    internal PointPlace(Coordinates position) => _position = position;

    /// <summary>Null if the network has no such coordinate.</summary>
    public double? X => Figure.OrNull(_position.X);

    /// <inheritdoc cref="X"/>
    public double? Y => Figure.OrNull(_position.Y);

    /// <inheritdoc cref="X"/>
    public double? Z => Figure.OrNull(_position.Z);
}
