using Pilm.Linear;
using Pilm.Minimisation;
using Pilm.Model;
using Pilm.Strategies.Elimination;

namespace Pilm.Strategies.CliqueTrees;

/// <summary>One clique's values, and its part of a damped step from them.</summary>
internal sealed class CliqueSystem
{
    private readonly int _index;
    private readonly NodeSystem _system;
    private double[] _x;
    private double[] _trialX = [];
    private double[] _step = [];

    public CliqueSystem(TreeNode node)
    {
        _index = node.Index;
        _system = new NodeSystem(node);
        _x = new double[_system.Matrix.Dimension];
    }

    public bool HasFailed => _system.HasFailed;

    private int[] Offset => _system.Matrix.Offset;

    private NormalEquations Normal => _system.Terms.Normal;

    public void Reweight(WeightChange[] changes) => _system.Terms.Reweight(changes);

    public void SetValues(double[] values) => Values.Scatter(values, Offset, _system.Terms.Permutation, _x);

    public CliqueMeasured Measure()
    {
        Normal.Linearise(_x);
        int[] free = [.. _system.Own, .. _system.Separator];
        double[] gradient = Values.Gather(Normal.Gradient, Offset, free);
        double[] diagonal = Values.Gather(Normal.Diagonal(), Offset, free);
        return new CliqueMeasured(Fit.Of(_system.Terms.Batches, Offset, _x), gradient, diagonal);
    }

    public SchurComplement Eliminate(double mu, SchurComplement[] ofChildren)
    {
        Normal.Linearise(_x);

        // A variable is damped only here, where it is eliminated.
        var damping = new double[_x.Length];
        damping.AsSpan(0, _system.OwnUnknowns).Fill(mu);

        _step = new double[_x.Length];
        var (rightSide, complement) = _system.EliminateForStep(damping, _step, ofChildren);
        return new SchurComplement(_index, rightSide, complement);
    }

    /// <summary>Completes the step from its part on the separator. Returns its part on each child's.</summary>
    public double[][] BackSubstitute(double[] separatorStep)
    {
        double[][] ofChildren = _system.BackSubstitute(_step, separatorStep);
        _trialX = Vector.Sum(_x, _step);
        return ofChildren;
    }

    /// <summary>This clique's share of the trial at the end of the step.</summary>
    public Trial Evaluate(double mu)
    {
        // The gradient is only this clique's share of it, so its sums take in the separator. The others do not.
        ReadOnlySpan<double> gradient = Normal.Gradient.AsSpan(0, _system.FreeUnknowns);
        double stepSquares = Vector.Dot(_step.AsSpan(0, _system.OwnUnknowns), _step);
        var products = new StepProducts(
            Slope: Vector.Dot(gradient, _step),
            StepSquares: stepSquares,
            DampedSquares: mu * stepSquares,
            GradientSquares: Vector.Dot(gradient, gradient),
            ValueSquares: Vector.Dot(_x.AsSpan(0, _system.OwnUnknowns), _x)
        );
        return new Trial(Fit.Of(_system.Terms.Batches, Offset, _trialX), products);
    }

    /// <summary>Moves to the end of the step, and returns the values of the clique's own variables.</summary>
    public double[] Accept()
    {
        _x = _trialX;
        return Values.Gather(_x, Offset, _system.Own);
    }
}
