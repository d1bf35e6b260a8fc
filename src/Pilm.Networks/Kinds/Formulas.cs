using Pilm.Model;

namespace Pilm.Networks.Kinds;

/// <summary>The residual kinds of networks, and which of them models each kind of observation.</summary>
internal static class Formulas
{
    public static readonly ResidualKind Distance = new ScalarKind<Distance>("distance", 2, 2);
    public static readonly ResidualKind Angle = new ScalarKind<Angle>("angle", 2, 2, 2);
    public static readonly ResidualKind Offset = new ScalarKind<Offset>("offset", 2, 2, 2);
    public static readonly ResidualKind LineDistance = new ScalarKind<LineDistance>("line-distance", 2, 2, 2);
    public static readonly ResidualKind Bearing = new ScalarKind<Bearing>("bearing", 2, 2);
    public static readonly ResidualKind Direction = new ScalarKind<Direction>("direction", 2, 2, 1);
    public static readonly ResidualKind Slope = new ScalarKind<SlopeDistance>("slope-distance", 2, 2, 1, 1);
    public static readonly ResidualKind Zenith = new ScalarKind<Zenith>("zenith", 2, 2, 1, 1);
    public static readonly ResidualKind Separation = new ScalarKind<Separation>("separation", 1, 1);
    public static readonly ResidualKind Dx = new ScalarKind<FirstDifference>("dx", 2, 2);
    public static readonly ResidualKind Dy = new ScalarKind<DifferenceInY>("dy", 2, 2);
    public static readonly ResidualKind Dz = new ScalarKind<FirstDifference>("dz", 1, 1);
    public static readonly ResidualKind X = new ScalarKind<ObservedX>("x", 2);
    public static readonly ResidualKind Y = new ScalarKind<ObservedY>("y", 2);
    public static readonly ResidualKind Z = new ScalarKind<ObservedHeight>("z", 1);

    public static readonly ResidualKind[] All =
    [
        Distance,
        Angle,
        Offset,
        LineDistance,
        Bearing,
        Direction,
        Slope,
        Zenith,
        Separation,
        Dx,
        Dy,
        Dz,
        X,
        Y,
        Z,
    ];

    public static ResidualKind For(ObservationKind kind, Layout layout) =>
        kind switch
        {
            ObservationKind.Distance or ObservationKind.Range or ObservationKind.SlopeDistance => !kind.NeedsPlane(
                layout
            )
                ? Separation
            : kind.NeedsHeight(layout) ? Slope
            : Distance,
            ObservationKind.Angle => Angle,
            ObservationKind.Offset => Offset,
            ObservationKind.LineDistance => LineDistance,
            ObservationKind.Azimuth => Bearing,
            ObservationKind.Direction => Direction,
            ObservationKind.Zenith => Zenith,
            ObservationKind.Dx when layout != Layout.X => Dx,
            ObservationKind.Dy => Dy,
            ObservationKind.Dx or ObservationKind.Dz or ObservationKind.Dh => Dz,
            ObservationKind.X when layout != Layout.X => X,
            ObservationKind.Y => Y,
            _ => Z,
        };
}
