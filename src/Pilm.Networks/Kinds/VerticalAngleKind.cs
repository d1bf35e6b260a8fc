using Pilm.Networks.Geodesy;

namespace Pilm.Networks.Kinds;

/// <summary>The angle up from the horizon.</summary>
internal sealed class VerticalAngleKind() : ObservationKind("vertical-angle", number: 17, pointCount: 2, Quantity.Angle)
{
    public override bool CanRestOnUnusedPlane => true;

    public override Parts Needs(Layout layout) => Parts.Both;

    public override Equation OnFlatEarth(Layout layout) => Of(Zenith.OnFlatEarth(layout));

    public override Equation OnEllipsoid(Layout layout, Chart chart) => Of(Zenith.OnEllipsoid(layout, chart));

    public override void AddClues(in Observation observation, Clues clues) =>
        Zenith.AddClues(AsZenith(observation), clues);

    public override double MetresPerUnit(in Observation observation, Network network) =>
        Zenith.MetresPerUnit(observation, network);

    // A negative sigma turns the residual's sign with the angle's.
    private static Observation AsZenith(in Observation angle) =>
        angle with
        {
            Value = Angles.Positive(Math.PI / 2 - angle.Value),
            Sigma = -angle.Sigma,
        };

    private static Equation Of(Equation zenith) =>
        zenith with
        {
            Write = (in Observation angle, ref TermWriter term) => zenith.Write(AsZenith(angle), ref term),
        };
}
