using Pilm.Linear;
using Pilm.Minimisation;
using Pilm.Model;
using Pilm.Sparse;
using Pilm.Sparse.Cholesky;
using Pilm.Sparse.Graphs;

namespace Pilm.Strategies.CliqueTrees;

/// <summary>
/// One clique's part of the damped normal equations: it eliminates its own variables, then solves for them.
/// </summary>
internal sealed class CliqueSystem
{
    private readonly CliqueSpec _spec;
    private readonly AnalysedTerms _terms;
    private readonly CholeskyFactor _factor;
    private readonly int[] _own;
    private readonly int[] _separator;
    private readonly int[][] _childSeparators;
    private double[] _x;
    private double[] _trialX = [];
    private double[] _step = [];

    public CliqueSystem(CliqueSpec spec)
    {
        _spec = spec;
        int[] separator = [.. Enumerable.Range(spec.Own, spec.Separator)];
        Graph graph = GraphOf(spec, separator);
        _terms = new AnalysedTerms(spec.Sizes, spec.Batches, graph, Indices.Identity(spec.FreeCount), spec.Separator);
        _factor = CholeskyFactor.Create(_terms.Plan, FactorPrecision.Double);
        _own = _terms.Permutation[..spec.Own];
        _separator = Indices.Gather(_terms.Permutation, separator);
        _childSeparators = Array.ConvertAll(spec.ChildSeparators, members =>
            Indices.Gather(_terms.Permutation, members)
        );
        _x = new double[Matrix.Dimension];
    }

    /// <summary>Whether the last elimination met a matrix that was not positive definite.</summary>
    public bool HasFailed { get; private set; }

    private BlockMatrix Matrix => _terms.Normal.Matrix;

    private int OwnUnknowns => Matrix.Offset[_spec.Own];

    private int FreeUnknowns => _terms.Plan.Dimension;

    public void SetValues(double[] values) => Values.Scatter(values, Matrix.Offset, _terms.Permutation, _x);

    public CliqueMeasured Measure()
    {
        _terms.Normal.Linearise(_x);
        int[] free = _terms.Permutation[.._spec.FreeCount];
        double[] gradient = Values.Gather(_terms.Normal.Gradient, Matrix.Offset, free);
        double[] diagonal =
        [
            .. free.SelectMany(v => Enumerable.Range(0, Matrix.SizeOf(v)).Select(k => Matrix.Diagonal(v, k))),
        ];
        return new CliqueMeasured(Fit.Of(_terms.Batches, Matrix.Offset, _x), gradient, diagonal);
    }

    /// <summary>After a failure the complement is zero, so that the passes still run to their end.</summary>
    public SchurComplement Eliminate(double mu, SchurComplement[] ofChildren)
    {
        _terms.Normal.Linearise(_x);
        _step = new double[Matrix.Dimension];
        for (int i = 0; i < FreeUnknowns; i++)
            _step[i] = -_terms.Normal.Gradient[i];
        foreach (var (separator, child) in _childSeparators.Zip(ofChildren))
        {
            Values.ScatterAdd(child.RightSide, Matrix.Offset, separator, _step);
            Matrix.AddSymmetric(separator, child.Entry);
        }

        // A variable is damped only here, where it is eliminated.
        var damping = new double[Matrix.Dimension];
        damping.AsSpan(0, OwnUnknowns).Fill(mu);
        if (_separator.Length == 0)
        {
            HasFailed = !_factor.Factorise(Matrix, damping);
            return new SchurComplement(_spec.Index, [], []);
        }

        double[]? complement = _factor.Eliminate(Matrix, damping, elements: []);
        HasFailed = complement is null;
        if (!HasFailed)
            _factor.ForwardSubstitute(_step);
        double[] rightSide = _step[OwnUnknowns..FreeUnknowns];
        complement ??= new double[rightSide.Length * (rightSide.Length + 1) / 2];
        return new SchurComplement(_spec.Index, rightSide, complement);
    }

    /// <summary>Completes the step from its part on the separator. Returns its part on each child's.</summary>
    public double[][] BackSubstitute(double[] separatorStep)
    {
        Values.Scatter(separatorStep, Matrix.Offset, _separator, _step);
        if (HasFailed)
            Array.Clear(_step);
        else if (_separator.Length > 0)
            _factor.BackSubstitute(_step);
        else
            _factor.Solve(_step);

        _trialX = Vector.Sum(_x, _step);
        return Array.ConvertAll(_childSeparators, separator => Values.Gather(_step, Matrix.Offset, separator));
    }

    /// <summary>This clique's share of the trial at the end of the step.</summary>
    public Trial Evaluate(double mu)
    {
        // The gradient is only this clique's share of it, so its sums take in the separator. The others do not.
        ReadOnlySpan<double> gradient = _terms.Normal.Gradient.AsSpan(0, FreeUnknowns);
        double stepSquares = Vector.Dot(_step.AsSpan(0, OwnUnknowns), _step);
        var products = new StepProducts(
            Slope: Vector.Dot(gradient, _step),
            StepSquares: stepSquares,
            DampedSquares: mu * stepSquares,
            GradientSquares: Vector.Dot(gradient, gradient),
            ValueSquares: Vector.Dot(_x.AsSpan(0, OwnUnknowns), _x)
        );
        return new Trial(Fit.Of(_terms.Batches, Matrix.Offset, _trialX), products);
    }

    /// <summary>Moves to the end of the step, and returns the values of the clique's own variables.</summary>
    public double[] Accept()
    {
        _x = _trialX;
        return Values.Gather(_x, Matrix.Offset, _own);
    }

    // A Schur complement is dense, so every separator is a clique of the graph.
    private static Graph GraphOf(CliqueSpec spec, int[] separator)
    {
        var ofTerms = spec.Batches.Select(batch => new Cliques(batch.Variables, batch.Kind.Arity));
        var separators = spec.ChildSeparators.Append(separator).Where(members => members.Length > 1);
        var ofSeparators = separators.Select(members => new Cliques(members, members.Length));
        return Graph.FromCliques(spec.Sizes.Length, [.. ofTerms, .. ofSeparators]);
    }
}
