namespace Pilm.Networks.Kinds;

/// <summary>
/// A kind that has a meaning only on the ellipsoid. Where a network is judged or started as if it were flat, another
/// kind stands in for it.
/// </summary>
internal abstract class GeodeticKind(string name, byte number, int pointCount, Quantity quantity)
    : ObservationKind(name, number, pointCount, quantity)
{
    /// <summary>The flat kind that ties the same coordinates.</summary>
    public abstract ObservationKind Counterpart { get; }

    /// <summary>Whether its value is near enough to the counterpart's to derive a start from.</summary>
    public virtual bool SharesValue => true;

    public override Parts Needs(Layout layout) => Counterpart.Needs(layout);

    public override Equation OnFlatEarth(Layout layout) => Counterpart.OnFlatEarth(layout);

    public override void AddReduced(in Observation observation, ReducedObservations reduced)
    {
        if (SharesValue)
            Counterpart.AddReduced(observation, reduced);
    }
}
