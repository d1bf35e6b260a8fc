namespace Pilm.Minimisation;

/// <summary>What a line search must be told of each trial point.</summary>
internal enum TrialNeeds
{
    /// <summary>It makes no trials.</summary>
    Nothing,
    Cost,
    CostAndSlope,
}

/// <summary>Where a search begins: the cost, and its derivative along the full step.</summary>
internal readonly record struct LineStart(double Cost, double Slope)
{
    /// <summary>Whether the full step is so small that no share of it is worth a trial.</summary>
    public bool IsSmall { get; init; }

    /// <summary>gᵀg.</summary>
    public double GradientSquares { get; init; }

    /// <summary>The largest diagonal entry of JᵀJ, as a scale for the curvature.</summary>
    public double LargestDiagonal { get; init; }

    /// <summary>How many went before.</summary>
    public int Iteration { get; init; }
}

/// <summary>A rule for the share of a step to take.</summary>
internal interface ILineSearch
{
    /// <summary>The usual c₁ of Armijo's condition: almost any real decrease will do.</summary>
    const double SufficientDecrease = 1e-4;

    /// <summary>By then even halving has shortened the step to 10⁻¹² of itself.</summary>
    const int MaxTrials = 40;

    TrialNeeds Needs { get; }

    StepSearch Begin(LineStart start);
}

/// <summary>
/// One search, a trial at a time, so that whoever evaluates the cost can be a loop or a whole ring of agents with
/// many searches in flight.
/// </summary>
internal abstract class StepSearch
{
    /// <summary>The length to try next, or once done the length to take, which may be 0.</summary>
    public double Length { get; protected set; } = 1;

    public bool IsDone { get; private set; }

    public int Trials { get; private set; }

    /// <summary>Takes the cost at <see cref="Length"/>, and its slope there if the rule needs that.</summary>
    public void Observe(double cost, double slope = 0)
    {
        Trials++;
        Judge(cost, slope);
    }

    /// <summary>Ends the search at this length.</summary>
    public void Finish(double length)
    {
        Length = length;
        IsDone = true;
    }

    /// <summary>Ends the search at once unless the line leads downhill.</summary>
    public StepSearch IfDownhill(LineStart start)
    {
        if (!(start.Slope < 0))
            Finish(0);
        return this;
    }

    /// <summary>Finishes, or sets the next length.</summary>
    protected abstract void Judge(double cost, double slope);
}
