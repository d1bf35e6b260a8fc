using System.Runtime.CompilerServices;
using Pilm.Model;
using static Pilm.Sparse.Vectors.Hints;

namespace Pilm.Blocks;

/// <summary>
/// Extra damping for each variable, equal to the curvature that the linear model missed there in the last
/// step. A few weakly tied points then hold back only themselves, and the damping of all the rest can fall.
/// It is kept as one byte to a variable, on a logarithmic scale, so that it adds little to a checkpoint.
/// </summary>
internal sealed class LocalDamping(int[] offset)
{
    private const double LevelsPerDoubling = 4;

    private static readonly double[] Multiples =
    [
        0,
        .. Enumerable.Range(1, 255).Select(level => Math.Pow(2, level / LevelsPerDoubling)),
    ];

    private readonly byte[] _levels = new byte[offset.Length - 1];
    private readonly double[] _missed = new double[offset.Length - 1];
    private Damping _damping;

    public bool IsOn => _damping.LocalUnit > 0;

    public void Set(int[] variables, byte[] levels)
    {
        for (int i = 0; i < levels.Length; i++)
            _levels[variables[i]] = levels[i];
    }

    [MethodImpl(Hot)]
    public void Fill(double[] shift, Damping damping)
    {
        _damping = damping;
        double[] multiples = Multiples;
        for (int v = 0; v < _levels.Length; v++)
        for (int i = offset[v]; i < offset[v + 1]; i++)
            shift[i] = damping.Mu + damping.LocalUnit * multiples[_levels[v]];
    }

    public void Forget() => Array.Clear(_missed);

    /// <summary>Compares the same run of terms where the step began and where it ended.</summary>
    [MethodImpl(Hot)]
    public void Observe(TermReader before, TermReader after)
    {
        int rows = before.Kind.Rows,
            width = before.Kind.Width,
            arity = before.Kind.Arity;
        ReadOnlySpan<double> from = before.Parameters,
            to = after.Parameters,
            jacobians = before.Jacobians,
            old = before.Residuals,
            now = after.Residuals;
        ReadOnlySpan<int> variables = before.Variables;
        for (int term = 0, count = before.Count; term < count; term++)
        {
            double excess = 0,
                squares = 0;
            for (int row = term * rows; row < (term + 1) * rows; row++)
            {
                double predicted = old[row];
                squares = 0;
                for (int k = 0; k < width; k++)
                {
                    double moved = to[term * width + k] - from[term * width + k];
                    predicted += jacobians[row * width + k] * moved;
                    squares += moved * moved;
                }
                double error = now[row] - predicted;
                excess += error * (predicted + error / 2);
            }
            double curvature = 2 * excess / (squares + 1e-300);
            foreach (int v in variables.Slice(term * arity, arity))
                _missed[v] += curvature;
        }
    }

    /// <summary>For each variable, about how far the linear model missed the cost along its share of the step last observed.</summary>
    [MethodImpl(Hot)]
    public double[] Misses(double[] step)
    {
        var misses = new double[_missed.Length];
        for (int v = 0; v < misses.Length; v++)
        for (int i = offset[v]; i < offset[v + 1]; i++)
            misses[v] += step[i] * step[i] * Math.Abs(_missed[v]);
        return misses;
    }

    /// <summary>Sets and returns the levels of the variables whose terms were all observed.</summary>
    [MethodImpl(Hot)]
    public byte[] Adapt(int[] variables)
    {
        if (!IsOn)
            return [];
        var levels = new byte[variables.Length];
        for (int i = 0; i < variables.Length; i++)
        {
            int v = variables[i];
            double multiple = _missed[v] / _damping.LocalUnit;
            int wanted = multiple > 1 ? (int)Math.Min(255, LevelsPerDoubling * Math.Log2(multiple)) : 0;
            levels[i] = _levels[v] = (byte)Math.Max(wanted, _levels[v] - (int)_damping.Fall);
        }
        return levels;
    }
}
