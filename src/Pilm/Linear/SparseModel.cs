using Pilm.Model;
using Pilm.Sparse;
using Pilm.Sparse.Cholesky;

namespace Pilm.Linear;

/// <summary>Solves the normal equations exactly, by one sparse Cholesky factorisation.</summary>
internal sealed class SparseModel : LinearModel, IDampedSolver
{
    // The problem's index for each of the matrix's scalar rows, the free ones first.
    private readonly int[] _unknownOfRow;
    private readonly Crew? _crew;

    public SparseModel(Problem problem, int threads, Ordering ordering = Ordering.MinimumDegree)
        : base(problem)
    {
        _crew = Crew.Of(threads);
        var ordered = new OrderedProblem(problem, threads);
        Terms = AnalysedTerms.Of(ordered.Sizes, ordered.FreeCount, ordered.Batches(), ordering);
        Terms.ChoosePrecision(Remoteness.Of(ordered).OfAll);
        Permutation = Indices.Gather(Terms.Permutation, Indices.Inverse(ordered.Original));
        _unknownOfRow = Values.UnknownsOf(problem.Offset, Indices.Inverse(Permutation));
    }

    public AnalysedTerms Terms { get; }

    public CholeskyFactor Factor => field ??= CholeskyFactor.Create(Terms.Plan, Terms.Precision).With(_crew);

    /// <summary>The matrix's block row for each of the problem's variables.</summary>
    public int[] Permutation { get; }

    public BlockMatrix Matrix => Terms.Normal.Matrix;

    public override bool HasCurvature => Array.Exists(Problem.Batches, IsNarrowConstraint);

    private ReadOnlySpan<int> FreeUnknowns => _unknownOfRow.AsSpan(0, Terms.Plan.Dimension);

    public static SparseModel At(Problem problem, double[] x)
    {
        var model = new SparseModel(problem, threads: 1);
        model.Linearise(x);
        return model;
    }

    public override Fit Evaluate(double[] x) => Fit.Of(Terms.Batches, Matrix.Offset, Indices.Gather(x, _unknownOfRow));

    public override void Linearise(double[] x)
    {
        Terms.Normal.Linearise(Indices.Gather(x, _unknownOfRow));
        double[] diagonal = Terms.Normal.Diagonal();
        for (int row = 0; row < Terms.Plan.Dimension; row++)
        {
            Gradient[_unknownOfRow[row]] = Terms.Normal.Gradient[row];
            Diagonal[_unknownOfRow[row]] = diagonal[row];
        }
    }

    /// <summary>Turns JᵀJ into the Hessian of the cost, at the point last linearised.</summary>
    public void AddSecondOrder(double[] x)
    {
        double[] permuted = Indices.Gather(x, _unknownOfRow);
        foreach (TermBatch batch in Terms.Batches)
        {
            int width = batch.Kind.Width;
            SecondOrder.ForEachTerm(batch, Matrix.Offset, permuted, (term, curvature) =>
                Matrix.AddSymmetric(batch.VariablesOf(term), (i, j) => curvature[i * width + j])
            );
        }
    }

    /// <summary>Of each constraint by itself. The curvatures of other terms mostly cancel.</summary>
    public override void AddCurvature(double[] x, double[] scales)
    {
        double[] permuted = Indices.Gather(x, _unknownOfRow);
        double[] permutedScales = Indices.Gather(scales, _unknownOfRow);
        double[] units = UnitsFor(permutedScales);
        foreach (TermBatch batch in Terms.Batches)
        {
            if (IsNarrowConstraint(batch))
                SecondOrder.ForEachTerm(
                    batch,
                    Matrix.Offset,
                    permuted,
                    (term, curvature) => Add(batch, term, curvature),
                    permutedScales
                );
        }

        void Add(TermBatch batch, int term, double[] curvature)
        {
            double[] own = Values.Gather(units, Matrix.Offset, batch.VariablesOf(term));
            foreach (double[] root in ConvexPart.RootsOf(curvature, own))
                Matrix.AddSymmetric(batch.VariablesOf(term), (i, j) => root[i] * root[j]);
        }
    }

    public override double[]? Solve(double[] damping) =>
        Factorise(damping) ? Substitute(Vector.Scaled(-1, Gradient)) : null;

    public bool Factorise(double[] damping) => Factor.Factorise(Matrix, Indices.Gather(damping, FreeUnknowns));

    public double[] Substitute(double[] rightSide)
    {
        double[] permuted = Indices.Gather(rightSide, FreeUnknowns);
        Factor.Solve(permuted);
        return Indices.Scatter(permuted, FreeUnknowns, rightSide.Length);
    }

    private static bool IsNarrowConstraint(TermBatch batch) =>
        batch.Kind is { IsPenalty: true, Width: <= SecondOrder.MaxWidth };
}
