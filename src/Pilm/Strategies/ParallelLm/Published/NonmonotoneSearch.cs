using Pilm.Minimisation;

namespace Pilm.Strategies.ParallelLm;

/// <summary>
/// The paper's condition 14: halve the length α until F(x + αd) ≤ F(x) − c α² ‖g‖² + εₖ. It leaves c and the
/// summable εₖ open; the choices here do not depend on the units.
/// </summary>
internal sealed class NonmonotoneSearch : ILineSearch
{
    // The share by which the cost may rise in the first iteration. It falls with the square of the iteration.
    private const double FirstAllowance = 1e-3;

    public TrialNeeds Needs => TrialNeeds.Cost;

    public StepSearch Begin(LineStart start) => new Search(start);

    private sealed class Search(LineStart start) : StepSearch
    {
        protected override void Judge(double cost, double slope)
        {
            double c = ILineSearch.SufficientDecrease / start.LargestDiagonal;
            double demanded = c * Length * Length * start.GradientSquares;
            double allowance = FirstAllowance * start.Cost / Math.Pow(start.Iteration + 1, 2);
            if (cost <= start.Cost - demanded + allowance)
                Finish(Length);
            else if (Trials == ILineSearch.MaxTrials)
                Finish(0);
            else
                Length /= 2;
        }
    }
}
