using System.Numerics;
using System.Runtime.InteropServices;
using Pilm.Continuation;
using Pilm.Jobs;
using Pilm.Model;
using Pilm.Networks.Kinds;
using Pilm.Networks.Reduction;
using Pilm.Sparse;

namespace Pilm.Networks.Preparation.Starts;

/// <summary>The positions that fit some vectors best.</summary>
internal static class VectorFit
{
    private const int PlaneSize = 2;
    private const int NumbersPerTerm = 2;

    // The problem is linear, so the first step solves it.
    private static readonly RunSettings OneStep = new() { MaxIterations = 1 };

    /// <param name="rough">Where the points lie about.</param>
    /// <param name="held">Those that stay there.</param>
    /// <param name="vectors">Between the points.</param>
    /// <param name="threads">The result does not depend on it.</param>
    public static Complex[] Solve(Complex[] rough, int[] held, Difference[] vectors, int threads)
    {
        Complex origin = rough[0];
        double[] start = [.. MemoryMarshal.Cast<Complex, double>(Array.ConvertAll(rough, at => at - origin))];
        var isFixed = new bool[rough.Length];
        foreach (int node in held)
            isFixed[node] = true;

        int[] ends = Differences.EndsOf(vectors);
        TermBatch[] batches = [Terms(Axis.X), Terms(Axis.Y)];
        var problem = new Problem(Indices.Filled(rough.Length, PlaneSize), isFixed, start, batches)
        {
            Positions = Array.ConvertAll(start, value => (float)value),
        };
        double[] x = Solver.Run(new ProblemJob(problem), OneStep, new LocalHost(threads)).X;
        return Array.ConvertAll(MemoryMarshal.Cast<double, Complex>(x).ToArray(), at => at + origin);

        TermBatch Terms(Axis axis)
        {
            var data = new double[NumbersPerTerm * vectors.Length];
            for (int i = 0; i < vectors.Length; i++)
            {
                data[NumbersPerTerm * i + TermWriter.ValueIndex] = new Coordinates(vectors[i].Value, 0)[axis];
                data[NumbersPerTerm * i + TermWriter.WeightIndex] = 1;
            }
            return new TermBatch(ObservationKind.Differencing(axis).OnFlatEarth(Layout.XY).Residual, ends, data);
        }
    }
}
