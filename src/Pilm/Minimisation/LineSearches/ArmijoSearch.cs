namespace Pilm.Minimisation;

/// <summary>Backtracks until the cost has fallen enough.</summary>
internal sealed class ArmijoSearch : ILineSearch
{
    // Safeguards on the interpolation: each trial shortens the step clearly, but never to nothing at once.
    private const double MinShrink = 0.1;
    private const double MaxShrink = 0.7;

    public TrialNeeds Needs => TrialNeeds.Cost;

    public static bool FellEnough(LineStart start, double length, double cost) =>
        cost <= start.Cost + ILineSearch.SufficientDecrease * length * start.Slope;

    /// <summary>The minimum of the parabola through the start and a trial that was too long.</summary>
    public static double Backtrack(LineStart start, double length, double cost)
    {
        double aboveTangent = cost - start.Cost - length * start.Slope;
        double shrink = -start.Slope * length / (2 * aboveTangent);
        return length * (double.IsNaN(shrink) ? MinShrink : Math.Clamp(shrink, MinShrink, MaxShrink));
    }

    public StepSearch Begin(LineStart start) => new Search(start).IfDownhill(start);

    private sealed class Search(LineStart start) : StepSearch
    {
        protected override void Judge(double cost, double slope)
        {
            if (FellEnough(start, Length, cost))
                Finish(Length);
            else if (start.IsSmall || Trials == ILineSearch.MaxTrials)
                Finish(0);
            else
                Length = Backtrack(start, Length, cost);
        }
    }
}
