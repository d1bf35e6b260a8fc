namespace Pilm.Minimisation;

/// <summary>Takes the same share of every step, whatever the cost does.</summary>
internal sealed record FixedStep(double Length) : ILineSearch
{
    public TrialNeeds Needs => TrialNeeds.Nothing;

    public StepSearch Begin(LineStart start) => new Search(Length);

    private sealed class Search : StepSearch
    {
        public Search(double length) => Finish(length);

        protected override void Judge(double cost, double slope) { }
    }
}
