using System.Runtime.InteropServices;
using Pilm.Model;
using Pilm.Sparse.Cholesky;
using Pilm.Sparse.Graphs;
using Pilm.Sparse.Partitioning;

namespace Pilm.Benchmarks;

/// <summary>Our factorisation against CHOLMOD and our partitions against METIS, on the same data in one process.</summary>
internal static unsafe class Peers
{
    private const int Repeats = 21,
        LargestFactorised = 100_000;

    public static void Compare(string cholmodPath, string[] folders)
    {
        nint cholmod = NativeLibrary.Load(cholmodPath),
            metis = NativeLibrary.Load("libmetis.so.5");
        foreach (Problem problem in folders.Select(folder => Workloads.Pose(Workloads.Read(folder))))
        {
            if (problem.UnknownCount <= LargestFactorised)
                CompareFactorisations(cholmod, problem);
            foreach (int parts in problem.VariableCount < 10_000 ? [] : (int[])[4, 16, 64, 256])
                ComparePartitions(metis, problem, parts);
        }
    }

    private static void CompareFactorisations(nint library, Problem problem)
    {
        var model = Workloads.Linearised(problem);
        BlockMatrix matrix = model.Matrix;
        List<int> starts = [0],
            rows = [];
        List<double> values = [];
        for (int column = 0; column < matrix.Dimension; column++, starts.Add(rows.Count))
        {
            for (int block = matrix.ColumnStart[column / 2]; block < matrix.ColumnStart[column / 2 + 1]; block++)
            {
                for (int row = Math.Max(column, 2 * matrix.Row[block]); row < 2 * matrix.Row[block] + 2; row++)
                {
                    rows.Add(row);
                    values.Add(matrix.Values[4 * block + 2 * (column % 2) + row % 2]);
                }
            }
        }

        var factorise = (delegate* unmanaged<int>)NativeLibrary.GetExport(library, "factorise");
        fixed (
            int* start = starts.ToArray(),
                row = rows.ToArray()
        )
        fixed (double* value = values.ToArray())
        {
            ((delegate* unmanaged<int, int*, int*, double*, void>)NativeLibrary.GetExport(library, "analyse"))(
                matrix.Dimension,
                start,
                row,
                value
            );
            var noShift = new double[matrix.Dimension];
            if (factorise() == 0 || !model.Factor.Factorise(matrix, noShift))
                throw new InvalidOperationException("A factorisation failed.");
            double theirs = Workloads.MedianSeconds(Repeats, () => factorise()),
                ours = Workloads.MedianSeconds(Repeats, () => model.Factor.Factorise(matrix, noShift));
            Workloads.Report(
                new
                {
                    unknowns = matrix.Dimension,
                    mflop = model.Terms.Plan.Flops / 1e6,
                    ours_ms = 1000 * ours,
                    cholmod_ms = 1000 * theirs,
                    ratio = theirs / ours,
                }
            );
        }
    }

    private static void ComparePartitions(nint library, Problem problem, int parts)
    {
        Graph graph = new OrderedProblem(problem, 1).Graph,
            unordered = Problem.GraphOf(problem.Batches, problem.VariableCount);
        int[] ours = [],
            theirs = new int[graph.VertexCount];
        double ourSeconds = Workloads.Seconds(() => ours = Partitioner.Partition(graph, parts)),
            theirSeconds = Workloads.Seconds(() => Metis(library, graph, parts, theirs));
        double cut = graph.Cut(theirs);
        Workloads.Report(
            new
            {
                points = graph.VertexCount,
                parts,
                cut_ratio = graph.Cut(ours) / cut,
                cut_ratio_without_coordinates = unordered.Cut(Partitioner.Partition(unordered, parts)) / cut,
                largest_part = (double)ours.CountBy(part => part).Max(size => size.Value) * parts / graph.VertexCount,
                ours_s = ourSeconds,
                metis_s = theirSeconds,
            }
        );
    }

    private static void Metis(nint library, Graph graph, int parts, int[] part)
    {
        var partition = (delegate* unmanaged<
            int*,
            int*,
            int*,
            int*,
            nint,
            nint,
            nint,
            int*,
            nint,
            nint,
            nint,
            int*,
            int*,
            int>)
            NativeLibrary.GetExport(library, "METIS_PartGraphKway");
        int count = graph.VertexCount,
            constraints = 1,
            cut;
        fixed (
            int* start = graph.Start,
                adjacent = graph.Adjacent,
                result = part
        )
            if (partition(&count, &constraints, start, adjacent, 0, 0, 0, &parts, 0, 0, 0, &cut, result) != 1)
                throw new InvalidOperationException("METIS failed.");
    }
}
