using System.Runtime.CompilerServices;
using Pilm.Linear;
using Pilm.Model;
using Pilm.Model.Domains;
using static Pilm.Sparse.Vectors.Hints;

namespace Pilm.Continuation;

/// <summary>What a term says of two poses.</summary>
/// <param name="From">The first variable.</param>
/// <param name="To">The second.</param>
/// <param name="Seen">The second as the first sees it, where the term is least.</param>
/// <param name="ShiftWeight">The inverse of its standard deviation, over all axes.</param>
/// <param name="TurnWeight">The same for its rotation.</param>
internal readonly record struct PoseEdge(int From, int To, RigidPose Seen, double ShiftWeight, double TurnWeight);

/// <summary>
/// Reads the measurement out of a program's term on two poses, whatever its formula, by moving the second pose to the
/// term's minimum with Gauss-Newton steps.
/// </summary>
internal sealed class EdgeReader(TermBatch batch, IMotion motion, int[] offset, double[] values)
{
    // In radians. A longer step may overshoot, and a shorter one leaves an error of about its square.
    private const double MaxTurn = 1;
    private const double SettledTurn = 1e-3;

    private const int MaxSteps = 10;

    // Half a turn from its minimum, the usual residual of a quaternion has no slope, and its step no end.
    private const double SingularTurn = 1e7;
    private const double TurnOffSingularity = 0.5;

    private readonly int _rows = batch.Kind.Rows;
    private readonly int _size = motion.Size;
    private readonly int _directions = motion.TangentSize;
    private readonly double[] _poses = new double[2 * motion.Size];
    private readonly double[] _jacobian = new double[batch.Kind.Rows * 2 * motion.Size];
    private readonly double[] _chain = new double[motion.Size * motion.TangentSize];
    private readonly double[] _moved = new double[motion.Size];
    private readonly double[] _step = new double[motion.TangentSize];

    // By columns, and the last is the residuals.
    private readonly double[] _factor = new double[batch.Kind.Rows * (motion.TangentSize + 1)];

    private Span<double> Second => _poses.AsSpan(_size);

    private Vector3D Turn => motion is PlaneMotion ? new(0, 0, _step[^1]) : Vector3D.Of(_step.AsSpan(motion.Shifts));

    /// <summary>To first order, the rotation vector that the term asks of its second pose.</summary>
    public Vector3D TurnWanted(int term)
    {
        Load(term);
        FindStep(term);
        return Turn;
    }

    /// <summary>Null if the term does not determine the second pose.</summary>
    public PoseEdge? Read(int term)
    {
        Load(term);
        for (int count = 0; count < MaxSteps; count++)
        {
            bool isRegular = FindStep(term);
            double angle = Turn.Length;
            if (!isRegular && count > 0)
                return null;

            for (int k = motion.Shifts; k < _directions && angle > MaxTurn; k++)
                _step[k] *= MaxTurn / angle;
            motion.Move(Second, _step, _moved, []);
            _moved.CopyTo(Second);
            if (angle <= SettledTurn)
                return new PoseEdge(
                    batch.Variables[2 * term],
                    batch.Variables[2 * term + 1],
                    RigidPose.Of(motion, _poses.AsSpan(0, _size)).Sees(RigidPose.Of(motion, Second)),
                    WeightOf(0, motion.Shifts),
                    WeightOf(motion.Shifts, _directions)
                );
        }
        return null;
    }

    private void Load(int term)
    {
        values.AsSpan(offset[batch.Variables[2 * term]], _size).CopyTo(_poses);
        values.AsSpan(offset[batch.Variables[2 * term + 1]], _size).CopyTo(Second);
    }

    // Whether there is one. If not, the step is a turn about no particular axis.
    [MethodImpl(Hot)]
    private bool FindStep(int term)
    {
        Array.Clear(_step);
        Array.Clear(_factor);
        Span<double> residuals = _factor.AsSpan(_rows * _directions);
        batch.Kind.Evaluate(batch.DataOf(term), _poses, residuals, _jacobian);
        motion.Move(Second, _step, _moved, _chain);
        for (int value = 0; value < _size; value++)
        {
            for (int k = 0; k < _directions; k++)
            {
                double weight = _chain[value * _directions + k];
                for (int row = 0; row < _rows && weight != 0; row++)
                    _factor[k * _rows + row] += weight * _jacobian[(2 * row + 1) * _size + value];
            }
        }

        Householder.Factorise(_factor, _rows, _directions);
        Vector.Negate(residuals[.._directions], _step);
        Householder.Solve(_factor, _rows, _step);
        if (Vector.IsFinite(_step) && Turn.Length < SingularTurn)
            return true;

        for (int k = 0; k < _directions; k++)
            _step[k] = k < motion.Shifts ? 0 : TurnOffSingularity * Math.Sqrt(k + 1);
        return false;
    }

    private double WeightOf(int first, int end)
    {
        double variances = 0;
        for (int k = first; k < end; k++)
            variances += 1 / (_factor[k * _rows + k] * _factor[k * _rows + k]);
        return Math.Sqrt((end - first) / variances);
    }
}
