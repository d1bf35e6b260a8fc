using Pilm.Methods;
using Pilm.Model;

namespace Pilm;

/// <summary>A batch, with what its terms are called: "Residual 12 (Decay)" is the thirteenth residual that was added.</summary>
internal sealed record NamedBatch(TermBatch Terms, string Role, string Type, int[] Numbers);

/// <summary>A <see cref="LeastSquaresProblem"/> as it stood when solving began.</summary>
internal sealed record PosedProblem(LeastSquaresProblem Source, Problem Problem, NamedBatch[] Batches)
{
    public Job Job => new ProblemJob(Problem);

    public RunSettings SettingsFor(SolverOptions options, bool onCluster)
    {
        RunSettings settings = options.ToSettings(Problem, onCluster);
        try
        {
            Strategies.Check(Job, settings);
            return settings;
        }
        catch (InputException refusal)
        {
            throw new ArgumentException(refusal.Message, nameof(options), refusal);
        }
    }

    public IEnumerable<string> Describe(Func<TermBatch, IEnumerable<(int Term, string Fault)>> find) =>
        Batches.SelectMany(batch =>
            find(batch.Terms).Select(found => $"{batch.Role} {batch.Numbers[found.Term]} ({batch.Type}) {found.Fault}.")
        );
}
