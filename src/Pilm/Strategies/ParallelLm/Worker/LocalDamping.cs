using System.Runtime.CompilerServices;
using Pilm.Model;
using Pilm.Sparse;
using static Pilm.Sparse.Vectors.Hints;

namespace Pilm.Strategies.ParallelLm;

/// <summary>The damping of all unknowns, and the scale of each variable's own on top of it, if there is any.</summary>
internal readonly record struct BlockDamping(double Mu, LocalDampingScale? Local = null);

/// <param name="Unit">The damping that a level of 0 would stand for.</param>
/// <param name="MaxFall">How many levels a variable may fall in one step.</param>
internal readonly record struct LocalDampingScale(double Unit, int MaxFall);

/// <summary>
/// Extra damping for each variable, equal to the curvature that the linear model missed there in the last
/// step. A few weakly tied points then hold back only themselves, and the damping of all the rest can fall.
/// It is kept as one byte to a variable, on a logarithmic scale, so that it adds little to a checkpoint.
/// </summary>
internal sealed class LocalDamping(int[] offset)
{
    // Checkpoints hold levels, so this never changes.
    private const double LevelsPerDoubling = 4;

    // Keeps a term that did not move from dividing zero by zero.
    private const double TinySquares = 1e-300;

    private static readonly double[] MultipleOfLevel =
    [
        0,
        .. Enumerable.Range(1, byte.MaxValue).Select(level => Math.Pow(2, level / LevelsPerDoubling)),
    ];

    private readonly byte[] _levels = new byte[offset.Length - 1];
    private readonly double[] _missedCurvature = new double[offset.Length - 1];
    private LocalDampingScale? _scale;

    public bool IsOn => _scale is not null;

    /// <summary>Also forgets whatever an iteration that was broken off has left here.</summary>
    public void ReplaceLevels(int[] variables, byte[] levels)
    {
        Array.Clear(_levels);
        SetLevels(variables, levels);
    }

    public void SetLevels(int[] variables, byte[] levels)
    {
        for (int i = 0; i < levels.Length; i++)
            _levels[variables[i]] = levels[i];
    }

    public byte[] LevelsOf(int[] variables) => Indices.Gather(_levels, variables);

    [MethodImpl(Hot)]
    public void FillDiagonal(double[] diagonal, BlockDamping damping)
    {
        _scale = damping.Local;
        double unit = damping.Local?.Unit ?? 0;
        double[] multiples = MultipleOfLevel;
        for (int v = 0; v < _levels.Length; v++)
        {
            double entry = damping.Mu + unit * multiples[_levels[v]];
            for (int i = offset[v]; i < offset[v + 1]; i++)
                diagonal[i] = entry;
        }
    }

    public void ClearObserved() => Array.Clear(_missedCurvature);

    /// <summary>The missed curvature of this block's terms, for the variables' owner to add to its own.</summary>
    public double[] ObservedAt(int[] variables) => Indices.Gather(_missedCurvature, variables);

    public void AddObserved(int[] variables, double[] missedCurvature)
    {
        for (int i = 0; i < variables.Length; i++)
            _missedCurvature[variables[i]] += missedCurvature[i];
    }

    /// <summary>Compares a run of terms at the end of a step with what their model predicted.</summary>
    /// <param name="oldX">Where the step began.</param>
    /// <param name="oldResiduals">The run's there.</param>
    /// <param name="jacobians">Likewise.</param>
    /// <param name="after">The run where it ended.</param>
    [MethodImpl(Hot)]
    public void Observe(
        double[] oldX,
        ReadOnlySpan<double> oldResiduals,
        ReadOnlySpan<double> jacobians,
        TermReader after
    )
    {
        int rows = after.Kind.Rows;
        int width = after.Kind.Width;
        int arity = after.Kind.Arity;
        int count = after.Count;
        ReadOnlySpan<int> variables = after.Variables;
        ReadOnlySpan<double> steps = after.StepsFrom(oldX);
        ReadOnlySpan<double> newResiduals = after.Residuals;
        double[] missedCurvature = _missedCurvature;
        for (int term = 0; term < count; term++)
        {
            ReadOnlySpan<double> step = steps.Slice(term * width, width);
            double excessCost = 0;
            double stepSquares = 0;
            for (int row = term * rows; row < (term + 1) * rows; row++)
            {
                ReadOnlySpan<double> gradient = jacobians.Slice(row * width, step.Length);
                double predicted = oldResiduals[row];
                stepSquares = 0;
                for (int k = 0; k < step.Length; k++)
                {
                    predicted += gradient[k] * step[k];
                    stepSquares += step[k] * step[k];
                }
                double error = newResiduals[row] - predicted;
                excessCost += error * (predicted + error / 2);
            }

            double curvature = 2 * excessCost / (stepSquares + TinySquares);
            foreach (int v in variables.Slice(term * arity, arity))
                missedCurvature[v] += curvature;
        }
    }

    /// <summary>
    /// For each variable, about how far the model missed the cost along its part of the step observed.
    /// </summary>
    [MethodImpl(Hot)]
    public double[] ModelErrors(double[] step)
    {
        var errors = new double[_missedCurvature.Length];
        for (int v = 0; v < errors.Length; v++)
        {
            for (int i = offset[v]; i < offset[v + 1]; i++)
                errors[v] += step[i] * step[i] * Math.Abs(_missedCurvature[v]);
        }
        return errors;
    }

    /// <summary>Sets and returns the levels of these variables, whose terms must all have been observed.
    /// A step without local damping leaves no levels.</summary>
    [MethodImpl(Hot)]
    public byte[] Adapt(int[] variables)
    {
        if (_scale is not LocalDampingScale scale)
        {
            Array.Clear(_levels);
            return [];
        }
        var levels = new byte[variables.Length];
        for (int i = 0; i < variables.Length; i++)
        {
            int v = variables[i];
            double multiple = _missedCurvature[v] / scale.Unit;
            _levels[v] = (byte)Math.Max(LevelOf(multiple), _levels[v] - scale.MaxFall);
            levels[i] = _levels[v];
        }
        return levels;
    }

    // With four levels to a doubling, it is the exponent of the fourth power. That is far cheaper than a logarithm.
    [MethodImpl(Inline)]
    private static int LevelOf(double multiple)
    {
        const int FractionBits = 52;
        double atLeastOne = double.MaxNumber(multiple, 1);
        double square = atLeastOne * atLeastOne;
        long aboveOne = BitConverter.DoubleToInt64Bits(square * square) - BitConverter.DoubleToInt64Bits(1);
        return (int)Math.Min(byte.MaxValue, aboveOne >> FractionBits);
    }
}
