using Pilm.Networks.Kinds;

namespace Pilm.Networks;

/// <summary>
/// The surface that coordinates refer to. In every model a point has two variables, its plane position and its
/// height, in metres from a local origin; the model says what they mean.
/// </summary>
internal interface IEarthModel
{
    /// <summary>Real coordinates are in the millions; differences from a nearby origin keep more digits.</summary>
    Coordinates OriginFor(Point[] points);
    Coordinates ToVariables(in Point point, in Coordinates origin);
    Coordinates ToCoordinates(in Coordinates variables, in Coordinates origin);
    Equation EquationOf(ObservationKind kind, Layout layout);
    double HorizontalDistance(in Point from, in Point to);

    /// <summary>In radians from the first plane variable towards the second.</summary>
    double Bearing(in Point from, in Point to);

    /// <summary>
    /// How one variable changes under each shift, turn and stretch that might leave a whole network's observations as
    /// they are. The position is taken from the centre of that network.
    /// </summary>
    double[] DatumGenerators(Axis axis, in Coordinates position);

    /// <summary>The same for the orientation of a direction set.</summary>
    double[] DatumGeneratorsOfOrientation();

    /// <summary>A step in the plane variables, as a compass shows it.</summary>
    (double East, double North) ToEastNorth(double x, double y);

    /// <summary>Where a map draws the point, in metres.</summary>
    (double East, double North) MapPosition(in Point point);
}
