using Pilm.Model;
using Pilm.Sparse;
using Pilm.Sparse.Cholesky;

namespace Pilm.Linear;

/// <summary>Solves the normal equations exactly, by one sparse Cholesky factorisation.</summary>
internal sealed class SparseModel : LinearModel
{
    // The problem's index for each of the matrix's scalar rows, the free ones first.
    private readonly int[] _unknowns;

    public SparseModel(Problem problem, int threads, bool schur = false)
        : base(problem)
    {
        var ordered = new OrderedProblem(problem, threads);
        Terms = new AnalysedTerms(ordered.Sizes, ordered.FreeCount, ordered.Batches, schur);
        Factor = CholeskyFactor.Create(Terms.Plan, compact: false);
        Place = Indices.Gather(Terms.Place, Indices.Inverse(ordered.Original));
        _unknowns = new int[problem.Start.Length];
        for (int v = 0; v < Place.Length; v++)
        for (int k = 0; k < problem.Sizes[v]; k++)
            _unknowns[Matrix.Offset[Place[v]] + k] = problem.Offset[v] + k;
    }

    public AnalysedTerms Terms { get; }

    public CholeskyFactor Factor { get; }

    /// <summary>The matrix's block row for each of the problem's variables.</summary>
    public int[] Place { get; }

    public BlockMatrix Matrix => Terms.Normal.Matrix;

    private ReadOnlySpan<int> Free => _unknowns.AsSpan(0, Terms.Plan.Dimension);

    public override Fit Evaluate(double[] x) => Fit.Of(Terms.Batches, Matrix.Offset, Indices.Gather(x, _unknowns));

    public override void Linearise(double[] x)
    {
        Terms.Normal.Linearise(Indices.Gather(x, _unknowns));
        for (int row = 0; row < Terms.Plan.FirstVertex[^1]; row++)
        {
            for (int k = 0, at = Matrix.Offset[row]; k < Matrix.SizeOf(row); k++, at++)
                (Gradient[_unknowns[at]], Diagonal[_unknowns[at]]) = (
                    Terms.Normal.Gradient[at],
                    Matrix.Diagonal(row, k)
                );
        }
    }

    /// <summary>Turns JᵀJ into the Hessian of the cost, at the point last linearised.</summary>
    public void AddSecondOrder(double[] x)
    {
        double[] packed = Indices.Gather(x, _unknowns);
        foreach (TermBatch batch in Terms.Batches)
            SecondOrder.ForEachTerm(batch, Matrix.Offset, packed, (term, curvature) =>
                Matrix.AddSymmetric(batch.VariablesOf(term), (i, j) => curvature[i * batch.Kind.Width + j])
            );
    }

    public override double[]? Solve(double[] shift) =>
        Factorise(shift) ? Substitute(Array.ConvertAll(Gradient, slope => -slope)) : null;

    public bool Factorise(double[] shift) => Factor.Factorise(Matrix, Indices.Gather(shift, Free));

    /// <summary>Solves with the last factor for another right-hand side.</summary>
    public double[] Substitute(double[] right)
    {
        double[] packed = Indices.Gather(right, Free),
            solution = new double[right.Length];
        Factor.Solve(packed);
        for (int i = 0; i < packed.Length; i++)
            solution[_unknowns[i]] = packed[i];
        return solution;
    }
}
