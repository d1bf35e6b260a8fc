using System.Numerics;
using Pilm.Networks;
using Pilm.Sparse;

namespace Pilm.Tests.Support;

/// <summary>One row of a field book, in metres and degrees.</summary>
internal sealed record Booking(string Kind, string From, string To, double Value, double Sigma)
{
    public (double Instrument, double Target)? Heights { get; init; }

    public bool IsAngle => Kind is "direction" or "zenith" or "vertical-angle" or "azimuth" or "grid-bearing";

    public Booking InOtherFace() =>
        Kind switch
        {
            "direction" => this with { Value = (Value + 180) % 360 },
            "zenith" => this with { Value = 360 - Value },
            _ => this,
        };
}

/// <summary>
/// A seeded total-station job without starting values: a braced ring of set-ups in both faces, side shots, a shaft,
/// levelling, an azimuth, and a benchmark that is shot without a direction.
/// </summary>
/// <param name="Truth">Where its points are. S0 and S1 are control, and so is the height of BM.</param>
/// <param name="Rows">As they were booked.</param>
internal sealed record FieldJob(Dictionary<string, Coordinates> Truth, Booking[] Rows)
{
    /// <summary>Its name and its size in metres.</summary>
    public (string Name, double Size) Lengths { get; init; } = ("m", 1);

    /// <summary>Its name and its size in degrees.</summary>
    public (string Name, double Size) AngleUnit { get; init; } = ("deg", 1);

    /// <summary>Whether the stations and side shots are given starting values, about half a metre off.</summary>
    public bool HasStarts { get; init; }

    public string Points =>
        $"id,x ({Lengths.Name}),y ({Lengths.Name}),z ({Lengths.Name}),fixed\n"
        + string.Concat(Truth.Select(point => $"{point.Key},{Given(point.Key, 1 / Lengths.Size * point.Value)}\n"));

    public string Observations =>
        "kind,from,to,value,sigma,from_height,to_height\n" + string.Concat(Rows.Select(row => $"{Cells(row)}\n"));

    /// <param name="seed">Decides the shape, the size and the noise.</param>
    /// <param name="facesOfSideShots">0, 1 or 2.</param>
    public static FieldJob Of(int seed, int facesOfSideShots = 1)
    {
        var random = new SeededRandom(seed);
        int count = 5 + seed % 6;
        double radius = seed % 3 == 0 ? 700 : 90;
        Dictionary<string, Coordinates> truth = [];
        for (int at = 0; at < count; at++)
        {
            double turn = Math.Tau * (at + 0.5 * random.NextDouble()) / count;
            truth[$"S{at}"] = Near(new(2000, 3000, 150), Complex.FromPolarCoordinates(radius, turn), 0.05 * radius);
        }

        List<Booking> rows = [];
        for (int at = 0; at < count; at++)
        {
            string station = $"S{at}";
            string[] shots = facesOfSideShots == 0 ? [] : [$"P{at}", $"Q{at}"];
            foreach (string shot in shots)
                truth[shot] = Near(truth[station], Complex.FromPolarCoordinates(40, Math.Tau * random.NextDouble()), 3);
            string[] ring = [.. ((int[])[count - 1, 1, 2]).Select(step => $"S{(at + step) % count}")];
            double zero = 360 * random.NextDouble();
            foreach (string target in (string[])[.. ring, .. shots])
                rows.AddRange(Pointing(station, target, zero));
            foreach (string target in ((string[])[.. ring, .. facesOfSideShots == 2 ? shots : []]).Reverse())
                rows.AddRange(Pointing(station, target, zero).Select(row => row.InOtherFace()));
        }

        truth["BM"] = Near(truth["S3"], new Complex(30, 20), 4);
        rows.AddRange(Pointing("S3", "BM", 0).Skip(1));
        rows.AddRange(Pointing("S3", "BM", 0).Skip(1).Select(row => row.InOtherFace()));
        truth["FOOT"] = truth["S2"] - new Coordinates(0, 0, 25);
        rows.Add(new Booking("zenith", "S2", "FOOT", 180, 0.01));
        rows.Add(Read("slope-distance", "S2", "FOOT", 25, 0.003));
        rows.Add(Read("dh", "S1", "S4", truth["S4"].Z - truth["S1"].Z, 0.002));
        rows.Add(Read("azimuth", "S2", "S4", AzimuthOf(truth["S4"] - truth["S2"]), 0.002));
        return new FieldJob(truth, [.. rows]);

        Coordinates Near(Coordinates centre, Complex step, double spread) =>
            centre + new Coordinates(step * (1 + 0.2 * random.NextDouble()), spread * random.NextGaussian());

        Booking Read(string kind, string from, string to, double value, double sigma) =>
            new(kind, from, to, value + sigma * random.NextGaussian(), sigma);

        Booking[] Pointing(string from, string to, double zero)
        {
            (double Instrument, double Target) heights = (1.5, to[0] == 'S' ? 1.65 : 2);
            Coordinates sight = truth[to] - truth[from];
            double level = sight.InPlane.Magnitude;
            double rise = sight.Z + heights.Target - heights.Instrument;
            double zenith = (Math.Atan2(level, rise) + 0.87 * level / (2 * 6_371_000)) / Angles.Degree;
            return
            [
                Read("direction", from, to, (AzimuthOf(sight) - zero + 720) % 360, 0.0008),
                Read("zenith", from, to, zenith, 0.001) with
                {
                    Heights = heights,
                },
                Read("slope-distance", from, to, double.Hypot(level, rise), 0.002) with
                {
                    Heights = heights,
                },
            ];
        }
    }

    public FieldJob With(Func<Booking, Booking> change) => this with { Rows = [.. Rows.Select(change)] };

    public FieldJob Shuffled(int seed)
    {
        var random = new SeededRandom(seed);
        return this with
        {
            Rows = [.. Rows.OrderBy(_ => random.NextDouble())],
            Truth = Truth.OrderBy(_ => random.NextDouble()).ToDictionary(),
        };
    }

    private static double AzimuthOf(Coordinates sight) => Angles.Positive(Math.Atan2(sight.X, sight.Y)) / Angles.Degree;

    private string Given(string id, Coordinates place) =>
        id switch
        {
            "S0" or "S1" => $"{place.X},{place.Y},{place.Z},yes",
            "BM" => $",,{place.Z},z",
            ['P' or 'Q' or 'S', _] when HasStarts => $"{Math.Round(place.X)},{Math.Round(place.Y)},,",
            _ => ",,,",
        };

    private string Cells(Booking row)
    {
        var unit = row.IsAngle ? AngleUnit : Lengths;
        string heights = row.Heights is var (instrument, target)
            ? $"{In(instrument, Lengths)},{In(target, Lengths)}"
            : ",";
        return $"{row.Kind},{row.From},{row.To},{In(row.Value, unit)},{In(row.Sigma, unit)},{heights}";

        static string In(double value, (string Name, double Size) unit) => $"{value / unit.Size:F12} {unit.Name}";
    }
}
