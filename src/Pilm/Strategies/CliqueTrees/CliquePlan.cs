using Pilm.Model;
using Pilm.Sparse;
using Pilm.Sparse.Cholesky;
using Pilm.Sparse.Graphs;

namespace Pilm.Strategies.CliqueTrees;

/// <summary>A problem laid out over a clique tree.</summary>
internal sealed class CliquePlan
{
    public CliquePlan(Problem problem, int maxAgents, int threads)
    {
        var ordered = new OrderedProblem(problem, threads);
        CliqueTree tree = CliqueTree.Of(ordered.Graph).MergedTo(maxAgents);
        int[][] cliques = [.. tree.Own.Zip(tree.Separator, (own, separator) => own.Concat(separator).ToArray())];
        Subproblem[] parts = Subproblem.Split(
            ordered.Batches,
            ordered.Sizes.Length,
            AssignTerms(ordered, cliques),
            cliques
        );
        Variables = Array.ConvertAll(parts, part => Indices.Gather(ordered.Original, part.Variables));

        IndexLists childrenOf = SupernodeTree.Children(tree.Parent);
        var local = new int[ordered.Sizes.Length];
        Agents = new CliqueSpec[parts.Length];
        foreach (var (agent, part) in parts.Index())
        {
            foreach (var (index, v) in part.Variables.Index())
                local[v] = index;
            int[] children = childrenOf[agent].ToArray();
            Agents[agent] = new CliqueSpec(
                Index: agent,
                Parent: tree.Parent[agent] >= 0 ? tree.Parent[agent] : null,
                Sizes: Indices.Gather(ordered.Sizes, part.Variables),
                Own: tree.Own[agent].Length,
                Separator: tree.Separator[agent].Length,
                Children: children,
                ChildSeparators: Array.ConvertAll(children, child => Indices.Gather(local, tree.Separator[child])),
                Batches: part.Batches
            );
        }
    }

    public CliqueSpec[] Agents { get; }

    public int Root => Agents.Length - 1;

    /// <summary>For each agent, the problem's numbers for its variables.</summary>
    public int[][] Variables { get; }

    // Each term goes to the least loaded of the cliques that hold all of its free variables.
    private static int[][] AssignTerms(OrderedProblem problem, int[][] cliques)
    {
        ILookup<int, int> cliquesOf = cliques
            .SelectMany((variables, agent) => variables.Select(v => (Variable: v, Agent: agent)))
            .ToLookup(member => member.Variable, member => member.Agent);
        int root = cliques.Length - 1;
        var load = new int[cliques.Length];
        return Array.ConvertAll(problem.Batches, AssignBatch);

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
