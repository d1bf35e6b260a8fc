namespace Pilm.Minimisation;

/// <summary>Brackets a length that meets the strong Wolfe conditions.</summary>
internal sealed class WolfeSearch : ILineSearch
{
    // The usual c₂ for Newton-like directions, whose full step should nearly always pass.
    private const double CurvatureConstant = 0.9;

    public TrialNeeds Needs => TrialNeeds.CostAndSlope;

    public StepSearch Begin(LineStart start) => new Search(start).IfDownhill(start);

    private sealed class Search(LineStart start) : StepSearch
    {
        private double _tooShort;
        private double _tooLong = double.PositiveInfinity;

        protected override void Judge(double cost, double slope)
        {
            bool fellEnough = ArmijoSearch.FellEnough(start, Length, cost);
            if (fellEnough && Math.Abs(slope) <= -CurvatureConstant * start.Slope)
            {
                Finish(Length);
                return;
            }

            if (fellEnough && slope < 0)
                _tooShort = Length;
            else
                _tooLong = Length;

            if (Trials == ILineSearch.MaxTrials)
                Finish(_tooShort);
            else
                Length = NextLength(cost);
        }

        private double NextLength(double cost)
        {
            if (double.IsInfinity(_tooLong))
                return 2 * Length;
            if (_tooShort > 0)
                return (_tooShort + _tooLong) / 2;
            return ArmijoSearch.Backtrack(start, Length, cost);
        }
    }
}
