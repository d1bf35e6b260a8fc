namespace Pilm.Networks.Geodesy.Frames;

/// <summary>
/// A similarity of geocentric space, by the position vector convention. Between modern frames it is so small that two
/// combine by their sum and one is undone by its negative, to a micrometre.
/// </summary>
/// <param name="Translation">In metres.</param>
/// <param name="Rotation">In radians.</param>
/// <param name="Scale">Less one.</param>
internal readonly record struct Helmert(Coordinates Translation, Coordinates Rotation, double Scale)
{
    /// <summary>What it does to a vector.</summary>
    public Matrix3 Linear =>
        new(
            new(1 + Scale, -Rotation.Z, Rotation.Y),
            new(Rotation.Z, 1 + Scale, -Rotation.X),
            new(-Rotation.Y, Rotation.X, 1 + Scale)
        );

    public static Helmert operator +(Helmert a, Helmert b) =>
        new(a.Translation + b.Translation, a.Rotation + b.Rotation, a.Scale + b.Scale);

    public static Helmert operator *(double factor, Helmert a) =>
        new(factor * a.Translation, factor * a.Rotation, factor * a.Scale);

    public Coordinates Apply(Coordinates position) => Linear * position + Translation;
}

/// <summary>One of EPSG's transformations between two frames, in either direction.</summary>
/// <param name="Area">Where it is published for.</param>
/// <param name="Epoch">That of its parameters.</param>
/// <param name="Parameters">At that epoch.</param>
/// <param name="Rates">Their change in a year.</param>
internal sealed record HelmertSet(AreaOfUse Area, double Epoch, Helmert Parameters, Helmert Rates)
{
    public HelmertSet Inverted() => new(Area, Epoch, -1 * Parameters, -1 * Rates);

    public Helmert At(double epoch) => Rates == default ? Parameters : Parameters + (epoch - Epoch) * Rates;
}
