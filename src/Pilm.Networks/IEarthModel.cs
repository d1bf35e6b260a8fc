using Pilm.Networks.Geodesy;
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

    /// <summary>In radians, as the equation of a direction counts it, and well enough for a start.</summary>
    double Bearing(in Point from, in Point to);

    /// <summary>
    /// Turns a step of the plane variables into metres along the axes that precision is given in. Null where it is
    /// that already.
    /// </summary>
    Matrix2? MetresPerVariable(in Coordinates variables);
}
