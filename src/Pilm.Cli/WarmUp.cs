using Pilm.Continuation;
using Pilm.Jobs;
using Pilm.Minimisation;
using Pilm.Model;
using Pilm.Networks;
using Pilm.Networks.Kinds;
using Pilm.Networks.Modelling;
using Pilm.Networks.Output;
using Pilm.Networks.Statistics;

namespace Pilm.Cli;

/// <summary>
/// The preparation and the kernels are compiled for this CPU at their first call, which takes longer than solving 5,000
/// points. Two toy networks get that done on other cores, while the command line and the input are read.
/// </summary>
internal static class WarmUp
{
    // Enough for a front that is wider than any vector.
    private const int Points = 24;

    public static void Start()
    {
        if (Environment.ProcessorCount == 1)
            return;
        _ = Threads.Start(SolveToy);
        _ = Threads.Start(PrepareToy);
    }

    // Points on a parabola, the first two fixed, with a distance of 1 between any two.
    private static void SolveToy()
    {
        var isFixed = new bool[Points];
        List<double> start = [];
        List<int> ends = [];
        for (int point = 0; point < Points; point++)
        {
            isFixed[point] = point < 2;
            start.AddRange(point, point * point);
            for (int other = 0; other < point; other++)
                ends.AddRange(other, point);
        }
        var distances = new TermBatch(DistanceKind.InPlane.Residual, [.. ends], Vector.Filled(ends.Count, 1));
        var toy = new Problem(Array.ConvertAll(isFixed, _ => 2), isFixed, [.. start], [distances]);
        Solver.Solve(toy, new RunSettings { MaxIterations = 1 });
    }

    private static void PrepareToy()
    {
        var toy = new SurveyNetworkBuilder(CoordinateLayout.XY);
        toy.AddPoint(Observed("A", 0, 0));
        toy.AddPoint(Observed("B", 300, 0));
        toy.AddPoint(Observed("C", 0, 400));
        toy.AddObservation(new SurveyObservation(ObservationType.Distance, "B", "C", value: 500, sigma: 1));
        WriteToy(toy.Build(new NetworkOptions { Threads = 1 }));
    }

    // A small job iterates on one core by now, and will write on one.
    private static void WriteToy(SurveyNetwork toy)
    {
        var settings = new RunSettings();
        NetworkVariables variables = toy.JobFor(settings).Variables;
        SolverState state = SolverState.At(variables.Start) with { Method = new EarlierMethodState([]) };
        var result = new Adjustment(variables, settings, state);
        using var csv = new CsvWriter(Stream.Null);
        csv.Table(new PointsTable(result, PointColumns.None, null));
        result.Warnings(OptionWording.Neutral);
        ObservationTests.CriticalValue(ObservationTests.UsualSignificance);
    }

    private static SurveyPoint Observed(string id, double x, double y) =>
        new(id)
        {
            X = x,
            Y = y,
            Sigma = 1,
        };
}
