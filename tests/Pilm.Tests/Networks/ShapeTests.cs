using Pilm.Continuation;
using Pilm.Jobs;
using Pilm.Model;
using Pilm.Networks;
using Pilm.Networks.Input;
using Pilm.Networks.Input.Csv;
using Pilm.Networks.Jobs;
using Pilm.Networks.Preparation.Starts;
using Pilm.Networks.Statistics;
using Pilm.Strategies.ParallelLm;

namespace Pilm.Tests.Networks;

/// <summary>Hubs, loose points and separate parts cost what their size suggests.</summary>
public class ShapeTests
{
    private static readonly Dictionary<string, Func<int, FieldBook>> Shapes = new()
    {
        ["two stations"] = TwoStations,
        ["a free station"] = size => FreeStation(size, rounds: 1),
        ["targets sighted once"] = SightedOnce,
        ["shared targets"] = SharedTargets,
        ["separate parts"] = size => Parts(size / 6, isHeld: true),
        ["a cave"] = Cave,
    };

    public static TheoryData<string> ShapeNames => [.. Shapes.Keys];

    [Theory, MemberData(nameof(ShapeNames))]
    public void The_work_for_the_starts_grows_with_the_size(string shape)
    {
        Assert.InRange(WorkForStarts(Shapes[shape](4000)), 0, 6 * WorkForStarts(Shapes[shape](1000)));
    }

    [Theory, MemberData(nameof(ShapeNames))]
    public void Each_point_ends_near_its_place_and_only_the_undetermined_are_left_out(string shape)
    {
        FieldBook book = Shapes[shape](2000);
        Adjustment result = book.Job().Adjust(new RunSettings());
        ILookup<int, Reading> readingsTo = book.Readings.ToLookup(reading => reading.To);

        Assert.True(result.IsFinal);
        foreach (var (point, truth) in book.Truth.Index())
        {
            Assert.Equal(
                readingsTo[point].Count() == 1 && !book.Control.Contains(point),
                result.PointAt(point).IsLeftOut
            );
            double error = (result.PointAt(point).Position - truth.InPlane).Magnitude;
            Assert.False(error > 6 * result.Precision!.LargestAPriori(point) + 1e-9);
        }
    }

    [Fact]
    public void Noise_at_a_busy_station_is_no_fold_and_a_blunder_there_is_tried_without_the_station()
    {
        FieldBook book = FreeStation(4000, rounds: 2);
        Assert.Empty(SpotsOf(book));

        book.Readings[900] = book.Readings[900] with { Value = book.Readings[900].Value + 0.05 };
        Assert.Equal(2, Assert.Single(SpotsOf(book)).Variables.Length);

        static Neighbourhood[] SpotsOf(FieldBook book)
        {
            NetworkJob job = book.Job();
            Problem problem = job.Pose(new RunSettings());
            return SuspectNeighbourhoods.Of(
                job.Variables,
                problem,
                Solver.Solve(problem, new RunSettings()).X,
                new Budget(1, () => { })
            );
        }
    }

    [Fact]
    public void Taped_points_take_no_more_than_a_glance_at_the_rest_of_a_fabric()
    {
        const int MaxBytesPerPoint = 1500;
        long extra = WorkForStarts(Taped(side: 100)) - WorkForStarts(Taped(side: 20));
        Assert.InRange(extra, 0, MaxBytesPerPoint * 100 * 100);
    }

    [Fact]
    public void A_point_taped_twice_is_named_as_ambiguous_and_one_taped_once_is_left_out()
    {
        Network network = Taped(side: 30).Job().Network;

        Assert.Equal([false, true, false], network.Points[^3..].Select(point => point.IsLeftOut));
        Assert.Contains(network.Warnings, warning => warning.Contains("uniquely") && warning.Contains("'P900'"));
        Assert.DoesNotContain(network.Warnings, warning => warning.Contains("'P902'") || warning.Contains("mirror"));
    }

    [Fact]
    public void Free_parts_share_their_solves_and_each_comes_out_as_it_would_alone()
    {
        var (alone, solvesAlone) = Analysed(Parts(1, isHeld: false));
        var (among, solves) = Analysed(Parts(300, isHeld: false));

        Assert.Equal(900, among.Defect);
        Assert.InRange(solves, 1, 2 * solvesAlone);
        for (int point = 0; point < alone.Network.Points.Length; point++)
        {
            Assert.InRange(alone.PointAt(point).DistanceTo(among.PointAt(point)), 0, 1e-7);
            Assert.Equal(alone.Precision!.LargestAPriori(point), among.Precision!.LargestAPriori(point), 1e-9);
        }

        static (Adjustment, int) Analysed(FieldBook book)
        {
            int solves = 0;
            var host = new TappedHost
            {
                OnMessage = message =>
                {
                    solves += message is SubstituteNode ? 1 : 0;
                    return message;
                },
            };
            NetworkJob job = book.Job();
            var run = new SolverRun(job, new RunSettings(), host);
            return (job.AdjustmentOf(new RunSettings(), run.Analyse(run.Minimise(), withPrecision: true)), solves);
        }
    }

    // Deriving starts allocates as it goes, so the bytes count its work.
    private static long WorkForStarts(FieldBook book)
    {
        using var scratch = new Scratch();
        Network network = CsvFolder.Read(book.Write(scratch), new InputOptions());
        long before = GC.GetAllocatedBytesForCurrentThread();
        StartingValues.Derive(network, threads: 1, default);
        return GC.GetAllocatedBytesForCurrentThread() - before;
    }

    private static FieldBook TwoStations(int size)
    {
        var book = new FieldBook();
        int[] stations = [book.Add(0, 0, isControl: true), book.Add(2000, 0, isControl: true)];
        int centre = book.Add(1000, 1500, isControl: true);
        int[] targets = [centre, .. Enumerable.Range(0, size).Select(_ => book.AddNear(centre, 500))];
        foreach (int station in stations)
            Array.ForEach(targets, target => book.Read("direction", station, target));
        return book;
    }

    private static FieldBook SightedOnce(int size)
    {
        FieldBook book = TwoStations(size);
        book.Readings.RemoveAll(reading => reading.From == 1 && reading.To % 200 == 0);
        return book;
    }

    private static FieldBook FreeStation(int size, int rounds)
    {
        var book = new FieldBook { HasHeights = true };
        int station = book.Add(0, 0);
        int[] targets = [.. Enumerable.Range(1, size).Select(k => book.AddNear(station, 100, k > size - 3))];
        for (int round = 0; round < rounds; round++)
            Array.ForEach(targets, target => book.Sight(station, target));
        return book;
    }

    private static FieldBook SharedTargets(int size)
    {
        var book = new FieldBook();
        int[] targets = [.. Enumerable.Range(0, 4).Select(k => book.Add(k % 2 * 2000, k / 2 * 2000, k < 2))];
        int centre = book.Add(1000, 1000, isControl: true);
        foreach (int station in Enumerable.Range(0, size).Select(_ => book.AddNear(centre, 500)))
            Array.ForEach(targets, target => book.Sight(station, target));
        return book;
    }

    private static FieldBook Parts(int count, bool isHeld)
    {
        var book = new FieldBook { HasStart = _ => !isHeld };
        for (int part = 0; part < count; part++)
        {
            int station = book.Add(500 * part, 0);
            int[] targets = [.. Enumerable.Range(0, 5).Select(k => book.AddNear(station, 100, isHeld && k < 3))];
            Array.ForEach([.. targets, .. targets], target => book.Sight(station, target));
        }
        return book;
    }

    private static FieldBook Cave(int size)
    {
        var book = new FieldBook { HasHeights = true };
        book.Add(0, 0, isControl: true);
        for (int last = 0; last < size; last++)
        {
            int from = last % 40 == 39 ? last - 25 : last;
            int to = book.AddNear(from, 12);
            foreach (int start in to % 500 == 0 ? [from, to - 30] : (int[])[from])
                Array.ForEach(["azimuth", "zenith", "slope-distance"], kind => book.Read(kind, start, to));
        }
        return book;
    }

    // A braced grid with starts, and three points without that are taped twice, once and three times.
    private static FieldBook Taped(int side)
    {
        var book = new FieldBook { HasStart = point => point < side * side };
        for (int p = 0; p < side * side; p++)
        {
            book.Add(30 * (p % side), 30 * (p / side), isControl: p == 0 || p == side - 1);
            int[] earlier = p % side == 0 ? [p - side] : [p - 1, p - side, p - side - 1];
            Array.ForEach(Array.FindAll(earlier, other => other >= 0), other => book.Read("distance", other, p));
        }
        foreach (var (k, tapes) in ((int[])[2, 1, 3]).Index())
        {
            int point = book.Add(150 * k + 12, 9);
            Array.ForEach(((int[])[0, 1, side])[..tapes], step => book.Read("distance", 5 * k + step, point));
        }
        return book;
    }
}
