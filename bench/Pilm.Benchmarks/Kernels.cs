using BenchmarkDotNet.Attributes;
using Pilm.Experiments.Simulation;
using Pilm.Linear;
using Pilm.Model;
using Pilm.Sparse.Cholesky;

namespace Pilm.Benchmarks;

/// <summary>The kernels of one iteration, on a block of 10,000 points.</summary>
public class Kernels
{
    private readonly Problem _problem = Workloads.Pose(Cadastre.Generate(10_000, 1).Network);
    private SparseModel _model = null!;
    private CholeskyFactor _factor = null!;
    private double[] _vector = [];
    private double[] _product = [];

    /// <summary>The vector width of the factor; 0 is scalar.</summary>
    [Params(0, 128, 256, 512)]
    public int Bits { get; set; }

    /// <summary>Analyses and factorises once.</summary>
    [GlobalSetup]
    public void Prepare()
    {
        _model = Workloads.Linearised(_problem);
        VectorWidth width = Bits == 0 ? VectorWidth.Scalar : Enum.Parse<VectorWidth>($"Bits{Bits}");
        _factor = CholeskyFactor.Create(_model.Terms.Plan, FactorPrecision.Single, width);
        _vector = [.. _problem.Start.Select(_ => 1.0)];
        _product = new double[_problem.Start.Length];
        Factorise();
    }

    /// <summary>Residuals, Jacobians and the normal equations.</summary>
    [Benchmark]
    public void Linearise() => _model.Linearise(_problem.Start);

    /// <summary>The numeric factorisation.</summary>
    [Benchmark]
    public bool Factorise() => _factor.Factorise(_model.Matrix, _vector);

    /// <summary>A product with the matrix, then both substitutions.</summary>
    [Benchmark]
    public void MultiplyAndSolve()
    {
        _model.Matrix.Multiply(_vector, _product);
        _factor.Solve(_product);
    }
}
