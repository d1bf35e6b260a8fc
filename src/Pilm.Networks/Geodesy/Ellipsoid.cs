namespace Pilm.Networks.Geodesy;

/// <summary>A place on an ellipsoid, in radians.</summary>
internal readonly record struct Geographic(double Latitude, double Longitude)
{
    public bool IsFinite => double.IsFinite(Latitude + Longitude);

    public static Geographic OfDegrees(double latitude, double longitude) =>
        new(latitude * Angles.Degree, longitude * Angles.Degree);

    /// <summary>As people read it, to about ten metres.</summary>
    public string Describe()
    {
        return $"{InDegrees(Latitude, 'N', 'S')}, {InDegrees(Longitude, 'E', 'W')}";

        static string InDegrees(double angle, char positive, char negative) =>
            FormattableString.Invariant(
                $"{Math.Abs(angle) / Angles.Degree:0.0000} {(angle < 0 ? negative : positive)}"
            );
    }

    /// <summary>Where the ellipsoid's normal has this direction.</summary>
    public static Geographic OfNormal(Coordinates normal) =>
        new(Math.Atan2(normal.Z, double.Hypot(normal.X, normal.Y)), Math.Atan2(normal.Y, normal.X));
}

/// <summary>A reference ellipsoid. Stored as it lies in memory.</summary>
/// <param name="SemiMajorAxis">In metres.</param>
/// <param name="InverseFlattening">Infinite for a sphere.</param>
internal readonly record struct Ellipsoid(double SemiMajorAxis, double InverseFlattening)
{
    public static readonly Ellipsoid Grs80 = new(6_378_137, 298.257222101);
    public static readonly Ellipsoid Wgs84 = new(6_378_137, 298.257223563);

    // Each round of the iterations below gains two digits or more.
    private const int Rounds = 7;

    private const double SameLength = 1e-3;

    private static readonly Dictionary<string, Ellipsoid> ByName = new(StringComparer.OrdinalIgnoreCase)
    {
        ["grs80"] = Grs80,
        ["wgs84"] = Wgs84,
        ["wgs72"] = new(6_378_135, 298.26),
        ["airy"] = new(6_377_563.396, 299.3249646),
        ["airy_mod"] = new(6_377_340.189, 299.3249646),
        ["australian"] = new(6_378_160, 298.25),
        ["bessel"] = new(6_377_397.155, 299.1528128),
        ["grs67"] = new(6_378_160, 298.247167427),
        ["hayford"] = new(6_378_388, 297),
        ["krassovski"] = new(6_378_245, 298.3),
    };

    public double Flattening => 1 / InverseFlattening;

    public double SquaredEccentricity => Flattening * (2 - Flattening);

    /// <summary>Whether it could be a figure of the earth.</summary>
    public bool IsPlausible => SemiMajorAxis is > 6.3e6 and < 6.5e6 && InverseFlattening > 200;

    /// <summary>As definitions give it, with 0 for a sphere's inverse flattening.</summary>
    public static Ellipsoid Defined(double semiMajorAxis, double inverseFlattening) =>
        new(semiMajorAxis, inverseFlattening == 0 ? double.PositiveInfinity : inverseFlattening);

    public static Ellipsoid? Named(string name) => ByName.TryGetValue(name, out Ellipsoid found) ? found : null;

    /// <summary>Whether both axes agree to a millimetre, as those of GRS 80 and WGS 84 do.</summary>
    public bool IsLike(Ellipsoid other) =>
        Math.Abs(SemiMajorAxis - other.SemiMajorAxis) < SameLength
        && SemiMajorAxis * Math.Abs(Flattening - other.Flattening) < SameLength;

    /// <summary>ν, the radius of curvature from east to west.</summary>
    public double PrimeVerticalRadius(double latitude) => SemiMajorAxis / Math.Sqrt(SquaredW(latitude));

    /// <summary>ρ, the radius of curvature from north to south.</summary>
    public double MeridianRadius(double latitude) =>
        PrimeVerticalRadius(latitude) * (1 - SquaredEccentricity) / SquaredW(latitude);

    /// <summary>Gauss's mean over all azimuths.</summary>
    public double MeanRadius(double latitude) => Math.Sqrt(PrimeVerticalRadius(latitude) * MeridianRadius(latitude));

    public double RadiusOfParallel(double latitude) => PrimeVerticalRadius(latitude) * Math.Cos(latitude);

    public Coordinates ToGeocentric(Geographic place, double height)
    {
        double radius = PrimeVerticalRadius(place.Latitude);
        double fromAxis = (radius + height) * Math.Cos(place.Latitude);
        double fromEquator = (radius * (1 - SquaredEccentricity) + height) * Math.Sin(place.Latitude);
        return new Coordinates(fromAxis * Math.Cos(place.Longitude), fromAxis * Math.Sin(place.Longitude), fromEquator);
    }

    public (Geographic Place, double Height) FromGeocentric(Coordinates position)
    {
        double fromAxis = double.Hypot(position.X, position.Y);
        double latitude = Math.Atan2(position.Z, fromAxis * (1 - SquaredEccentricity));
        for (int round = 0; round < Rounds; round++)
        {
            // The normal meets the axis this far below the centre.
            double drop = SquaredEccentricity * PrimeVerticalRadius(latitude) * Math.Sin(latitude);
            latitude = Math.Atan2(position.Z + drop, fromAxis);
        }
        double alongNormal = fromAxis * Math.Cos(latitude) + position.Z * Math.Sin(latitude);
        double height = alongNormal - SemiMajorAxis * Math.Sqrt(SquaredW(latitude));
        return (new Geographic(latitude, Math.Atan2(position.Y, position.X)), height);
    }

    /// <summary>ψ, which with the longitude maps the ellipsoid conformally.</summary>
    public double IsometricLatitude(double latitude) =>
        Math.Asinh(Math.Tan(latitude)) - IsometricShortfall(Math.Sin(latitude));

    public double LatitudeOfIsometric(double isometric)
    {
        double onSphere = isometric;
        for (int round = 0; round < Rounds; round++)
            onSphere = isometric + IsometricShortfall(Math.Tanh(onSphere));
        return Math.Atan(Math.Sinh(onSphere));
    }

    private double SquaredW(double latitude)
    {
        double sine = Math.Sin(latitude);
        return 1 - SquaredEccentricity * sine * sine;
    }

    private double IsometricShortfall(double sine)
    {
        double eccentricity = Math.Sqrt(SquaredEccentricity);
        return eccentricity * Math.Atanh(eccentricity * sine);
    }
}
