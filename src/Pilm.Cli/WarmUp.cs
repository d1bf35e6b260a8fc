using Pilm.Jobs;
using Pilm.Model;
using Pilm.Networks;
using Pilm.Networks.Kinds;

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
        toy.AddPoint(
            new SurveyPoint("A")
            {
                X = 0,
                Y = 0,
                Sigma = 1,
            }
        );
        toy.AddPoint(
            new SurveyPoint("B")
            {
                X = 300,
                Y = 0,
                Sigma = 1,
            }
        );
        toy.AddPoint(
            new SurveyPoint("C")
            {
                X = 0,
                Y = 400,
                Sigma = 1,
            }
        );
        toy.AddObservation(new SurveyObservation(ObservationType.Distance, "B", "C", value: 500, sigma: 1));
        toy.Build(new NetworkOptions { Threads = 1 });
    }
}
