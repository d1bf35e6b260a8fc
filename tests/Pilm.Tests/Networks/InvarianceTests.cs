using System.Numerics;
using Pilm.Networks;
using Pilm.Networks.Statistics;

namespace Pilm.Tests.Networks;

/// <summary>The same survey written another way gives the same result.</summary>
public class InvarianceTests
{
    public static TheoryData<int> Seeds { get; } = [.. Enumerable.Range(1, 12)];

    [Theory, MemberData(nameof(Seeds))]
    public void As_booked_it_gives_the_true_points(int seed)
    {
        var job = FieldJob.Of(seed, facesOfSideShots: 2);
        Adjustment result = Adjust(job);
        Assert.InRange(result.SigmaRatio!.Value, 0.7, 1.4);
        foreach (var (id, truth) in job.Truth.Where(point => point.Key != "BM"))
        {
            Point found = result.PointNamed(id);
            Given.AssertClose([truth.X, truth.Y, truth.Z], [found.X, found.Y, found.Z], 0.04);
        }
    }

    [Theory, MemberData(nameof(Seeds))]
    public void With_its_rows_shuffled(int seed)
    {
        var ring = FieldJob.Of(seed, facesOfSideShots: 0);
        AssertSame(ring, ring.Shuffled(seed));

        var job = FieldJob.Of(seed, facesOfSideShots: 2);
        AssertSame(job, job.Shuffled(seed) with { HasStarts = true });

        FieldJob inOneFace = job with { Rows = [.. job.Rows.DistinctBy(row => (row.Kind, row.From, row.To))] };
        AssertSame(inOneFace, inOneFace.Shuffled(seed));
    }

    [Theory, MemberData(nameof(Seeds))]
    public void With_its_rows_sorted_or_reversed(int seed)
    {
        var job = FieldJob.Of(seed, facesOfSideShots: 2);
        AssertSame(job, job with { Rows = [.. job.Rows.OrderBy(row => row.Kind)] });
        AssertSame(job, job with { Rows = [.. job.Rows.OrderBy(row => row.To).ThenBy(row => row.Kind)] });
        AssertSame(job, job with { Rows = [.. job.Rows.Reverse()] });
    }

    [Theory, MemberData(nameof(Seeds))]
    public void With_the_faces_of_some_targets_swapped(int seed)
    {
        var job = FieldJob.Of(seed, facesOfSideShots: 2);
        FieldJob swapped = job.With(row => (row.To[0] + row.To[1] + seed) % 2 == 0 ? row.InOtherFace() : row);
        AssertSame(job, swapped);
        AssertSame(job, swapped with { Rows = [.. swapped.Rows.OrderBy(row => row.Kind)] });
    }

    [Theory, MemberData(nameof(Seeds))]
    public void In_other_units(int seed)
    {
        var job = FieldJob.Of(seed);
        AssertSame(job, job with { Lengths = ("usft", 1200.0 / 3937), AngleUnit = ("gon", 0.9) });
        AssertSame(job, job with { Lengths = ("mm", 0.001), AngleUnit = ("rad", 180 / Math.PI) });
    }

    [Theory, MemberData(nameof(Seeds))]
    public void By_equivalent_kinds(int seed)
    {
        var job = FieldJob.Of(seed, facesOfSideShots: 2);
        AssertSame(job, job.With(Equivalent));

        static Booking Equivalent(Booking row) =>
            row.Kind switch
            {
                "zenith" => row with { Kind = "vertical-angle", Value = 90 - row.Value },
                "azimuth" => new Booking("grid-bearing", row.To, row.From, (row.Value + 180) % 360, row.Sigma),
                "dh" => new Booking("dz", row.To, row.From, -row.Value, row.Sigma),
                "slope-distance" when row.Heights is var (instrument, target) => row with
                {
                    From = row.To,
                    To = row.From,
                    Heights = (target, instrument),
                },
                _ => row,
            };
    }

    [Theory, MemberData(nameof(Seeds))]
    public void In_a_turned_and_shifted_frame(int seed)
    {
        var job = FieldJob.Of(seed, facesOfSideShots: 2);
        double degrees = 47.0 * seed % 360;
        Coordinates Move(Coordinates place) =>
            new Coordinates(place.InPlane * Complex.FromPolarCoordinates(1, -degrees * Angles.Degree), place.Z)
            + new Coordinates(480_000, 5_400_000, 900);

        FieldJob turned = job.With(row =>
            row.Kind == "azimuth" ? row with { Value = (row.Value + degrees) % 360 } : row
        );
        AssertSame(
            job,
            turned with
            {
                Truth = job.Truth.ToDictionary(each => each.Key, each => Move(each.Value)),
            },
            Move
        );
    }

    // Nothing but the order of the rows says on which side of its station such a point lies.
    [Theory, MemberData(nameof(Seeds))]
    public void Side_shots_without_starts_are_refused_once_both_faces_are_shuffled(int seed)
    {
        FieldJob job = FieldJob.Of(seed, facesOfSideShots: 2).Shuffled(seed);
        string said = Assert.Throws<InputException>(() => Adjust(job)).Message;
        Assert.Matches(@"observations.csv:\d+: nothing tells which directions from 'S2'.*: '[PQ]2', '[PQ]2'\.", said);
    }

    private static Adjustment Adjust(FieldJob job) => Given.Adjusted(job.Points, job.Observations);

    private static void AssertSame(FieldJob job, FieldJob other, Func<Coordinates, Coordinates>? move = null)
    {
        var (expected, found) = (Adjust(job), Adjust(other));
        Assert.Equal(expected.DegreesOfFreedom, found.DegreesOfFreedom);
        Assert.Equal(expected.SigmaRatio!.Value, found.SigmaRatio!.Value, 1e-4);
        foreach (string id in job.Truth.Keys.Where(id => id != "BM"))
            Given.AssertClose(FiguresOf(id, expected, move), FiguresOf(id, found), 1e-5);
    }

    private static double[] FiguresOf(string id, Adjustment result, Func<Coordinates, Coordinates>? move = null)
    {
        Point point = result.PointNamed(id);
        PointPrecision precision = result.Precision!.Of(result.Network.Ids.Find(id));
        var place = new Coordinates(point.Position, point.Z);
        var (x, y, z) = move?.Invoke(place) ?? place;
        return [x, y, z, double.Hypot(precision.Sx, precision.Sy), precision.Sz];
    }
}
