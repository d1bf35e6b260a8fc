using Pilm.Networks;
using Pilm.Networks.Geodesy;
using Pilm.Sparse;

namespace Pilm.Tests.Geodetic;

/// <summary>A true station, with its geoid, and the start and the constraints that a file gives it.</summary>
internal sealed record TrueStation(string Name, Geographic Place, double Height, GeoidValue Geoid)
{
    public Coordinates Position => Ellipsoid.Grs80.ToGeocentric(Place, Height);

    public LocalFrame Horizon => LocalFrame.At(Place);

    public Coordinates Start { get; set; }

    public string Constraints { get; set; } = "FFF";
}

/// <summary>One of DynAdjust's types with a single value, in metres or radians. A D is one reading of a set.</summary>
internal sealed record Reading(char Type, TrueStation[] Stations, double Value, double Sigma)
{
    public const double InstrumentHeight = 1.5;
    public const double TargetHeight = 1.8;

    public bool IsAngle => "ABDIJKPQVZ".Contains(Type);

    public bool HasHeights => "SVZ".Contains(Type);
}

/// <summary>A G, X or Y measurement. A member of a Y has no second station.</summary>
internal sealed record Vectors(
    char Type,
    (TrueStation From, TrueStation? To)[] Members,
    double[] Values,
    double[,] Covariance
);

/// <summary>
/// A simulated network on the ellipsoid. Its values come from the textbook's geocentric formulas, and share nothing
/// with the product's equations but the conversion that <see cref="ConversionTests"/> checks.
/// </summary>
internal sealed class GeodeticSurvey
{
    public const string Terrestrial = "ADSVL";
    public const string AllTypes = "ABCDEGHIJKLMPQRSVXYZ";

    private const double Radius = 6.371e6;
    private const double AngleSigma = 2 * Angles.Arcsecond;
    private const double LengthSigma = 0.004;

    private readonly SeededRandom _random = new(7);
    private readonly double _noise;

    /// <param name="centre">The first station lies exactly there.</param>
    /// <param name="types">What to measure.</param>
    /// <param name="noise">In sigmas.</param>
    /// <param name="count">Stations, which lie on a spiral.</param>
    /// <param name="spacing">About how far apart, in metres.</param>
    /// <param name="hasGeoid">Otherwise that is the ellipsoid.</param>
    public GeodeticSurvey(
        Geographic centre,
        string types,
        double noise = 0,
        int count = 12,
        double spacing = 2000,
        bool hasGeoid = false
    )
    {
        _noise = noise;
        Stations = [.. Enumerable.Range(0, count).Select(index => NewStation(index, centre, spacing, hasGeoid))];
        foreach (TrueStation station in Stations)
        {
            TrueStation[] near =
            [
                .. Stations.OrderBy(other => Length(other.Position - station.Position)).Skip(1).Take(4),
            ];
            foreach (char type in types.Where(type => type != 'Y'))
                Measure(type, station, near);
        }
        if (types.Contains('Y'))
            Clusters.Add(NewVectors('Y', [.. Stations[..3].Select(station => (station, (TrueStation?)null))]));
    }

    public TrueStation[] Stations { get; }

    public List<Reading> Readings { get; } = [];

    public List<Vectors> Clusters { get; } = [];

    public static double Length(Coordinates vector) => Math.Sqrt(vector.Dot(vector));

    /// <summary>Fixes the first stations where they are.</summary>
    public GeodeticSurvey Holding(int count)
    {
        foreach (TrueStation station in Stations[..count])
            (station.Start, station.Constraints) = (station.Position, "CCC");
        return this;
    }

    /// <summary>With errors that all components share, and others of their own.</summary>
    public Vectors NewVectors(char type, (TrueStation From, TrueStation? To)[] members)
    {
        const int Shared = 4;
        int size = 3 * members.Length;
        double[] values =
        [
            .. members
                .Select(m => m.To is null ? m.From.Position : m.To.Position - m.From.Position)
                .SelectMany(v => (double[])[v.X, v.Y, v.Z]),
        ];
        var covariance = new double[size, size];
        for (int source = 0; source < Shared; source++)
        {
            double[] effects = [.. values.Select(_ => LengthSigma * _random.NextGaussian() / 2)];
            double error = Noise(1);
            for (int i = 0; i < size; i++)
            {
                values[i] += effects[i] * error;
                for (int j = 0; j < size; j++)
                    covariance[i, j] += effects[i] * effects[j];
            }
        }
        for (int i = 0; i < size; i++)
        {
            covariance[i, i] += LengthSigma * LengthSigma;
            values[i] += Noise(LengthSigma);
        }
        return new Vectors(type, members, values, covariance);
    }

    private static (double Azimuth, double Zenith) Look(TrueStation from, Coordinates sight)
    {
        var (east, north, up) = from.Horizon.ToLocal(sight);
        return (Math.Atan2(east, north), Math.Atan2(double.Hypot(east, north), up));
    }

    private static double AboutPlumbLine(TrueStation from, TrueStation to)
    {
        var (azimuth, zenith) = Look(from, to.Position - from.Position);
        var (_, xi, eta) = from.Geoid;
        return azimuth + (xi * Math.Sin(azimuth) - eta * Math.Cos(azimuth)) / Math.Tan(zenith);
    }

    private static double ZenithOf(TrueStation from, TrueStation to)
    {
        Coordinates lifts = Reading.TargetHeight * to.Horizon.Up - Reading.InstrumentHeight * from.Horizon.Up;
        var (azimuth, zenith) = Look(from, to.Position - from.Position + lifts);
        return zenith - from.Geoid.NorthDeflection * Math.Cos(azimuth) - from.Geoid.EastDeflection * Math.Sin(azimuth);
    }

    private static double Reduced(char type, TrueStation from, TrueStation to)
    {
        Ellipsoid earth = Ellipsoid.Grs80;
        double chord = Length(earth.ToGeocentric(to.Place, 0) - earth.ToGeocentric(from.Place, 0));
        double latitude = (from.Place.Latitude + to.Place.Latitude) / 2;
        var (rho, nu) = (earth.MeridianRadius(latitude), earth.PrimeVerticalRadius(latitude));
        double azimuth = Look(from, to.Position - from.Position).Azimuth;
        double radius = 1 / (Math.Pow(Math.Cos(azimuth), 2) / rho + Math.Pow(Math.Sin(azimuth), 2) / nu);
        if (type == 'M')
        {
            var (first, second, mean) = (from.Geoid.Height, to.Geoid.Height, Math.Sqrt(rho * nu));
            chord = Math.Sqrt(chord * chord * (1 + first / mean) * (1 + second / mean) + Math.Pow(second - first, 2));
            radius = mean + (first + second) / 2;
        }
        return type == 'C' ? chord : 2 * radius * Math.Asin(chord / (2 * radius));
    }

    private static double ValueOf(char type, TrueStation from, TrueStation to) =>
        type switch
        {
            'B' => Angles.Positive(Look(from, to.Position - from.Position).Azimuth),
            'K' => Angles.Positive(
                AboutPlumbLine(from, to) + from.Geoid.EastDeflection * Math.Tan(from.Place.Latitude)
            ),
            'D' => Angles.Positive(AboutPlumbLine(from, to) - from.Height),
            'V' => ZenithOf(from, to),
            'Z' => Math.PI / 2 - ZenithOf(from, to),
            'S' => Length(
                to.Position - from.Position + (Reading.TargetHeight - Reading.InstrumentHeight) * from.Horizon.Up
            ),
            'L' => ValueOf('H', to, to) - ValueOf('H', from, from),
            'H' => from.Height - from.Geoid.Height,
            'R' => from.Height,
            'P' => from.Place.Latitude,
            'Q' => from.Place.Longitude,
            'I' => from.Place.Latitude + from.Geoid.NorthDeflection,
            'J' => from.Place.Longitude + from.Geoid.EastDeflection / Math.Cos(from.Place.Latitude),
            _ => Reduced(type, from, to),
        };

    private TrueStation NewStation(int index, Geographic centre, double spacing, bool hasGeoid)
    {
        double angle = 0.6 * spacing * Math.Sqrt(index) / Radius;
        var (north, east) = Math.SinCos(2.4 * index);
        var normal = new Coordinates(Math.Sin(angle) * east, Math.Sin(angle) * north, Math.Cos(angle));
        Geographic place = index == 0 ? centre : Geographic.OfNormal(LocalFrame.At(centre).ToGeocentric(normal));
        GeoidValue geoid = new(Math.Round(30 + _random.NextGaussian(), 3), Arcseconds(), Arcseconds());
        var station = new TrueStation(
            $"P{index}",
            place,
            900 + 150 * _random.NextGaussian(),
            hasGeoid ? geoid : default
        );
        station.Start =
            station.Position + new Coordinates(_random.NextGaussian(), _random.NextGaussian(), _random.NextGaussian());
        return station;

        double Arcseconds() => Math.Round(8 * _random.NextGaussian(), 3) * Angles.Arcsecond;
    }

    private void Measure(char type, TrueStation station, TrueStation[] near)
    {
        if (type == 'G')
            Clusters.AddRange(near[..3].Select(other => NewVectors(type, [(station, other)])));
        else if (type == 'X')
            Clusters.Add(NewVectors(type, [(station, near[0]), (station, near[3])]));
        else if (type == 'A')
            Add(
                [station, near[0], near[1]],
                Angles.Positive(AboutPlumbLine(station, near[1]) - AboutPlumbLine(station, near[0])),
                AngleSigma
            );
        else if ("HR".Contains(type))
            Add([station], ValueOf(type, station, station), LengthSigma);
        else if ("IJPQ".Contains(type))
            Add([station], ValueOf(type, station, station), 0.001 * Angles.Arcsecond);
        else
            Array.ForEach(near, other =>
                Add([station, other], ValueOf(type, station, other), "BDKVZ".Contains(type) ? AngleSigma : LengthSigma)
            );

        void Add(TrueStation[] stations, double value, double sigma) =>
            Readings.Add(new Reading(type, stations, value + Noise(sigma), sigma));
    }

    private double Noise(double sigma) => _noise * sigma * _random.NextGaussian();
}
