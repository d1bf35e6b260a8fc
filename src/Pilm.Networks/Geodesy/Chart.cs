using System.Numerics;
using Pilm.Model;

namespace Pilm.Networks.Geodesy;

/// <summary>
/// The two unknowns of a place on the ellipsoid: the stereographic image of its normal, about a network's centre and
/// scaled to metres there. Unlike latitude and longitude they have no trouble at the poles or the date line, and lead
/// to geocentric coordinates without trigonometry. Only the centre's antipode has none.
/// </summary>
internal sealed class Chart
{
    // A network that keeps this far from the antipode of its middle, as a cosine, is stretched at most sevenfold.
    private const double MinCosineFromCentre = -0.7;

    // Any other gets the best of so many centres, spread over the globe.
    private const int CentresTried = 200;
    private const double GoldenAngle = 2.399963229728653;

    private readonly Matrix2 _unknownsPerTangent;

    public Chart(Ellipsoid ellipsoid, Geographic centre, Matrix2 tangentPerUnknown)
    {
        Ellipsoid = ellipsoid;
        Centre = centre;
        TangentPerUnknown = tangentPerUnknown;
        _unknownsPerTangent = tangentPerUnknown.Inverse();
        Frame = LocalFrame.At(centre);
        Origin = ellipsoid.ToGeocentric(centre, 0);
        PolarAxis = Frame.ToLocal(Coordinates.Unit(Axis.Z));
        CentralRadius = ellipsoid.PrimeVerticalRadius(centre.Latitude);
        SquaredEccentricity = ellipsoid.SquaredEccentricity;
    }

    public Ellipsoid Ellipsoid { get; }

    public Geographic Centre { get; }

    /// <summary>Gives the tangent of half the normal's angle from the centre's, as a vector east and north.</summary>
    public Matrix2 TangentPerUnknown { get; }

    /// <summary>The centre's horizon, in which the equations work.</summary>
    public LocalFrame Frame { get; }

    /// <summary>The centre's geocentric position.</summary>
    public Coordinates Origin { get; }

    /// <summary>In the centre's horizon. Its z is the sine of the centre's latitude.</summary>
    public Coordinates PolarAxis { get; }

    /// <summary>ν at the centre.</summary>
    public double CentralRadius { get; }

    public double SquaredEccentricity { get; }

    public bool IsSound =>
        Ellipsoid.IsPlausible && double.IsFinite(Origin.Dot(Origin)) && double.IsNormal(TangentPerUnknown.Determinant);

    /// <summary>With its axes east and north at the centre.</summary>
    public static Chart Around(Ellipsoid ellipsoid, IReadOnlyList<Geographic> places) =>
        At(ellipsoid, CentreOf(places), Matrix2.Identity);

    /// <summary>With the axes and the scale that a projection has at a position.</summary>
    public static Chart Following(Ellipsoid ellipsoid, Projection projection, Complex position) =>
        At(ellipsoid, projection.FromPlane(position), projection.GroundPerMetre(position));

    public static Chart Read(BinaryReader reader) =>
        new(reader.ReadValue<Ellipsoid>(), reader.ReadValue<Geographic>(), reader.ReadValue<Matrix2>());

    public void Write(BinaryWriter writer)
    {
        writer.WriteValue(Ellipsoid);
        writer.WriteValue(Centre);
        writer.WriteValue(TangentPerUnknown);
    }

    public Complex ToPlane(Geographic place)
    {
        Coordinates normal = Frame.ToLocal(LocalFrame.At(place).Up);
        return _unknownsPerTangent * (normal.InPlane / (1 + normal.Z));
    }

    public Geographic FromPlane(Complex position) =>
        Geographic.OfNormal(Frame.ToGeocentric(Mark.At(this, position).Up.Value));

    /// <summary>Turns a horizontal vector from a mark's own axes to east and north.</summary>
    public Matrix2 CompassAt(Complex position)
    {
        var horizon = LocalFrame.At(FromPlane(position));
        Complex first = horizon.ToLocal(Frame.ToGeocentric(Mark.At(this, position).FirstAxis.Value)).InPlane;
        return Matrix2.OfColumns(first, Complex.ImaginaryOne * first);
    }

    /// <summary>Metres east and north for each unit of the unknowns, at a height above the ellipsoid.</summary>
    public Matrix2 GroundPerUnknown(Complex position, double height)
    {
        double latitude = FromPlane(position).Latitude;
        double anglePerTangent = 2 / (1 + Math.Pow((TangentPerUnknown * position).Magnitude, 2));
        double east = anglePerTangent * (Ellipsoid.PrimeVerticalRadius(latitude) + height);
        double north = anglePerTangent * (Ellipsoid.MeridianRadius(latitude) + height);
        return Matrix2.Diagonal(east, north) * CompassAt(position) * TangentPerUnknown;
    }

    private static Chart At(Ellipsoid ellipsoid, Geographic centre, Matrix2 groundPerUnknown)
    {
        double east = 1 / (2 * ellipsoid.PrimeVerticalRadius(centre.Latitude));
        double north = 1 / (2 * ellipsoid.MeridianRadius(centre.Latitude));
        return new Chart(ellipsoid, centre, Matrix2.Diagonal(east, north) * groundPerUnknown);
    }

    private static Geographic CentreOf(IReadOnlyList<Geographic> places)
    {
        Coordinates[] normals = [.. places.Select(place => LocalFrame.At(place).Up)];
        var middle = Geographic.OfNormal(normals.Aggregate((sum, normal) => sum + normal));
        if (CosineOfFurthest(middle) >= MinCosineFromCentre)
            return middle;
        return Enumerable.Range(0, CentresTried).Select(OnSpiral).Append(middle).MaxBy(CosineOfFurthest);

        double CosineOfFurthest(Geographic centre)
        {
            Coordinates up = LocalFrame.At(centre).Up;
            return normals.Min(normal => normal.Dot(up));
        }

        static Geographic OnSpiral(int index) =>
            new(Math.Asin((2 * index + 1.0) / CentresTried - 1), Angles.Wrap(GoldenAngle * index));
    }
}
