namespace Pilm.Minimisation;

/// <summary>Takes the same share of every step, whatever the cost does.</summary>
internal sealed record FixedStep(double Length) : ILineSearch
{
    public TrialNeeds Needs => TrialNeeds.Nothing;

    public StepSearch Begin(LineStart start)
    {
        var search = new Search();
        search.Finish(Length);
        return search;
    }

    private sealed class Search : StepSearch
    {
        protected override void Judge(double cost, double slope) { }
    }
}
