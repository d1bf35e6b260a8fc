using System.Runtime.CompilerServices;
using Pilm.Sparse.Cholesky;
using Pilm.Sparse.Vectors;
using static Pilm.Sparse.Vectors.Hints;

namespace Pilm.Linear;

/// <summary>
/// The factor of one node of a tree, and its memory. A step reads a factor only once, on its way back. So a large leaf
/// stores it in single precision then, which halves the pages in use, and checks that this did the step no harm.
/// </summary>
internal sealed class NodeFactor(AnalysedTerms terms)
{
    // A smaller factor saves too little to pay for compiling the kernels again.
    private const long MinLengthToRound = 1_000_000;

    // The mean square of the relative error of rounding to a float, and the square of the smallest float.
    private const double RoundingVariance = 1e-15;
    private const double UnderflowVariance = (double)float.Epsilon * float.Epsilon;

    // Of the fall in cost that a step predicts, the share that rounding may lose.
    private const double MaxLoss = 1e-6;

    private AlignedBuffer<double>? _memory;
    private CholeskyFactor? _factor;
    private FactorPrecision _precision;
    private double[] _damping = [];
    private bool _isLost;

    public ICrew? Crew { get; set; }

    private BlockMatrix Matrix => terms.Normal.Matrix;

    private bool MayRound =>
        terms.Plan is { Elements: [], FactorLength: >= MinLengthToRound } && terms.Precision == FactorPrecision.Double;

    /// <summary>Moves a leaf's factor into borrowed memory, where it is computed again when a solve needs it.</summary>
    public void MoveTo(AlignedBuffer<double> memory)
    {
        _memory = memory;
        _factor = null;
        _isLost = true;
    }

    /// <inheritdoc cref="CholeskyFactor.Eliminate"/>
    public double[]? Eliminate(double[] damping, double[][] elements) =>
        Begin(terms.Precision, damping).Eliminate(Matrix, damping, elements);

    /// <summary>Also substitutes forward, for a <see cref="BackSubstitute"/> that is the factor's only use.</summary>
    public double[]? EliminateFrom(double[] x, double[] damping, double[][] elements) =>
        Begin(MayRound ? FactorPrecision.Single : terms.Precision, damping).EliminateFrom(x, Matrix, damping, elements);

    public void ForwardSubstitute(double[] x) => Exact().ForwardSubstitute(x);

    /// <param name="x">As forward substitution has left it, with the solution on the separator.</param>
    /// <param name="ownUnknowns">Those that come before the separator.</param>
    public void BackSubstitute(double[] x, int ownUnknowns)
    {
        if (_precision == FactorPrecision.Single)
        {
            double[] reduced = [.. x];
            Stored(FactorPrecision.Single).BackSubstitute(x);
            if (IsAccurate(x, reduced.AsSpan(0, ownUnknowns)))
                return;
            reduced.CopyTo(x, 0);
        }
        Exact().BackSubstitute(x);
    }

    public InverseEntries Invert(double[] separatorInverse) => Exact().SelectedInverse(Matrix, separatorInverse);

    // A row of the factor is as long as the root of its diagonal entry, so rounding it costs that entry times the
    // square of the error in its unknown. The squares of the reduced right-hand side are this node's part of the gain.
    [MethodImpl(Hot)]
    private bool IsAccurate(double[] step, ReadOnlySpan<double> reduced)
    {
        double[] diagonal = terms.Normal.Diagonal();
        double loss = 0;
        for (int i = 0; i < terms.Plan.Dimension; i++)
            loss += (RoundingVariance * (diagonal[i] + _damping[i]) + UnderflowVariance) * step[i] * step[i];
        double gain = 0;
        foreach (double entry in reduced)
            gain += entry * entry;
        return loss <= MaxLoss * gain;
    }

    private CholeskyFactor Exact()
    {
        if (_isLost || _precision != terms.Precision)
            Eliminate(_damping, elements: []);
        return Stored(terms.Precision);
    }

    private CholeskyFactor Begin(FactorPrecision precision, double[] damping)
    {
        _damping = damping;
        _isLost = false;
        return Stored(precision);
    }

    private CholeskyFactor Stored(FactorPrecision precision)
    {
        if (_factor is null || precision != _precision)
        {
            // A rounded factor leaves half of it untouched, for the statistics to fill.
            _memory ??= new AlignedBuffer<double>(CholeskyFactor.LengthOf(terms.Plan, terms.Precision));
            _factor = CholeskyFactor.In(_memory, terms.Plan, precision);
            _precision = precision;
        }
        return _factor.With(Crew);
    }
}
