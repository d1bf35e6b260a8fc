using Pilm.Distribution;
using Pilm.Linear;
using Pilm.Model;
using Pilm.Sparse.Graphs;
using Pilm.Strategies.Elimination;

namespace Pilm.Strategies.CliqueTrees;

/// <summary>One agent of the clique tree.</summary>
internal sealed record CliqueSpec(TreeNode Node) : IWorkerSpec
{
    public WorkerSize Size => Footprint.Guess(Node);

    public IWorker Create() => new CliqueAgent(Node);
}

/// <summary>Lays a problem out over the clique tree of its graph.</summary>
internal static class CliquePlan
{
    public static (CliqueSpec[] Agents, NodeMap[] Maps) Of(Problem problem, int maxAgents, int threads)
    {
        // The agents give steps and no inverse, so no pair needs a place in their cliques.
        var ordered = new OrderedProblem(problem, threads) { WantedPairs = [] };
        CliqueTree tree = CliqueTree.Of(ordered.Graph).MergedTo(maxAgents);
        int[][] cliques = [.. tree.Own.Zip(tree.Separator, (own, separator) => own.Concat(separator).ToArray())];
        var (nodes, maps) = TreePlan.Of(ordered, tree, AssignTerms(ordered, cliques), Remoteness.Of(ordered), threads);
        return (Array.ConvertAll(nodes, node => new CliqueSpec(node)), maps);
    }

    // Each term goes to the least loaded of the cliques that hold all of its free variables.
    private static int[][] AssignTerms(OrderedProblem problem, int[][] cliques)
    {
        ILookup<int, int> cliquesOf = cliques
            .SelectMany((variables, agent) => variables.Select(v => (Variable: v, Agent: agent)))
            .ToLookup(member => member.Variable, member => member.Agent);
        int root = cliques.Length - 1;
        var load = new int[cliques.Length];
        return Array.ConvertAll(problem.Shapes, AssignBatch);

        int[] AssignBatch(TermBatch batch)
        {
            var agentOf = new int[batch.Count];
            for (int term = 0; term < agentOf.Length; term++)
            {
                IEnumerable<int>? candidates = null;
                foreach (int v in batch.VariablesOf(term))
                {
                    if (v < problem.FreeCount)
                        candidates = candidates?.Intersect(cliquesOf[v]) ?? cliquesOf[v];
                }
                agentOf[term] = candidates?.MinBy(agent => load[agent]) ?? root;
                load[agentOf[term]]++;
            }
            return agentOf;
        }
    }
}
