using System.Runtime.InteropServices;
using Pilm.Model;
using Pilm.Sparse.Cholesky;
using Pilm.Sparse.Graphs;
using Pilm.Sparse.Partitioning;

namespace Pilm.Benchmarks;

/// <summary>Our factorisation against CHOLMOD and our partitions against METIS, on the same data.</summary>
internal static unsafe class Peers
{
    private const int Repeats = 21;
    private const int MaxFactorisedUnknowns = 100_000;

    public static void Compare(string cholmodPath, string[] folders)
    {
        nint cholmod = NativeLibrary.Load(cholmodPath);
        nint metis = NativeLibrary.Load("libmetis.so.5");
        foreach (Problem problem in folders.Select(folder => Workloads.Pose(Workloads.Read(folder))))
        {
            if (problem.UnknownCount <= MaxFactorisedUnknowns)
                CompareFactorisations(cholmod, problem);
            foreach (int parts in problem.VariableCount < 10_000 ? [] : (int[])[4, 16, 64, 256])
                ComparePartitions(metis, problem, parts);
        }
    }

    private static void CompareFactorisations(nint library, Problem problem)
    {
        var model = Workloads.Linearised(problem);
        BlockMatrix matrix = model.Matrix;
        var (starts, rows, values) = CompressedColumns(matrix);
        var analyse = (delegate* unmanaged<int, int*, int*, double*, void>)NativeLibrary.GetExport(library, "analyse");
        var factorise = (delegate* unmanaged<int>)NativeLibrary.GetExport(library, "factorise");
        fixed (int* start = starts)
        fixed (int* row = rows)
        fixed (double* value = values)
        {
            analyse(matrix.Dimension, start, row, value);
            var noDamping = new double[matrix.Dimension];
            if (factorise() == 0 || !model.Factor.Factorise(matrix, noDamping))
                throw new InvalidOperationException("A factorisation failed.");
            double theirs = Workloads.MedianSeconds(Repeats, () => factorise());
            double ours = Workloads.MedianSeconds(Repeats, () => model.Factor.Factorise(matrix, noDamping));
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

    // The lower triangle of a matrix of 2 by 2 blocks.
    private static (int[] Starts, int[] Rows, double[] Values) CompressedColumns(BlockMatrix matrix)
    {
        List<int> starts = [0];
        List<int> rows = [];
        List<double> values = [];
        for (int column = 0; column < matrix.Dimension; column++)
        {
            for (int block = matrix.ColumnStart[column / 2]; block < matrix.ColumnStart[column / 2 + 1]; block++)
            {
                int firstRow = 2 * matrix.Row[block];
                for (int row = Math.Max(column, firstRow); row < firstRow + 2; row++)
                {
                    rows.Add(row);
                    values.Add(matrix.Values[4 * block + 2 * (column % 2) + row % 2]);
                }
            }
            starts.Add(rows.Count);
        }
        return ([.. starts], [.. rows], [.. values]);
    }

    private static void ComparePartitions(nint library, Problem problem, int parts)
    {
        Graph graph = new OrderedProblem(problem, 1).Graph;
        Graph unordered = Problem.GraphOf(problem.Batches, problem.VariableCount);
        int[] ours = [];
        var theirs = new int[graph.VertexCount];
        double ourSeconds = Workloads.Seconds(() => ours = Partitioner.Partition(graph, parts));
        double theirSeconds = Workloads.Seconds(() => Metis(library, graph, parts, theirs));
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
        int count = graph.VertexCount;
        int constraints = 1;
        int cut;
        fixed (int* start = graph.Start)
        fixed (int* adjacent = graph.Adjacent)
        fixed (int* result = part)
        {
            if (partition(&count, &constraints, start, adjacent, 0, 0, 0, &parts, 0, 0, 0, &cut, result) != 1)
                throw new InvalidOperationException("METIS failed.");
        }
    }
}
