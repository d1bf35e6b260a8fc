using Pilm.Jobs;
using Pilm.Model;
using Pilm.Networks.Kinds;

namespace Pilm.Cli;

/// <summary>
/// The kernels are compiled for this CPU at their first call, which takes longer than solving 5,000 points. A toy
/// network gets that done on another core, while the command line and the input are read.
/// </summary>
internal static class WarmUp
{
    // Enough for a front that is wider than any vector.
    private const int Points = 24;

    public static void Start()
    {
        if (Environment.ProcessorCount > 1)
            _ = Threads.Start(() => Solver.Solve(ToyNetwork(), new RunSettings { MaxIterations = 1 }));
    }

    // Points on a parabola, the first two fixed, with a distance of 1 between any two.
    private static Problem ToyNetwork()
    {
        var sizes = new int[Points];
        var isFixed = new bool[Points];
        List<double> start = [];
        List<int> ends = [];
        for (int point = 0; point < Points; point++)
        {
            sizes[point] = 2;
            isFixed[point] = point < 2;
            start.AddRange(point, point * point);
            for (int other = 0; other < point; other++)
                ends.AddRange(other, point);
        }

        var valuesAndWeights = new double[ends.Count];
        Array.Fill(valuesAndWeights, 1);
        var distances = new TermBatch(DistanceKind.InPlane.Residual, [.. ends], valuesAndWeights);
        return new Problem(sizes, isFixed, [.. start], [distances]);
    }
}
