<!-- As sail.xml, for a route. It has no RemovePassedGoals, which would send her back to a waypoint
     that she passed wide while giving way. The planner keeps count of her progress. -->
<root BTCPP_format="4" main_tree_to_execute="SailRoute">
  <BehaviorTree ID="SailRoute">
    <PipelineSequence>
      <RateController hz="1.0">
        <!-- Without this, she would keep to her last path if the planner hung. -->
        <Timeout msec="10000">
          <ComputePathThroughPoses goals="{goals}" path="{path}"
                                   error_code_id="{compute_path_error_code}"/>
        </Timeout>
      </RateController>
      <FollowPath path="{path}" controller_id="FollowPath" goal_checker_id="goal_checker"
                  progress_checker_id="progress_checker" error_code_id="{follow_path_error_code}"/>
    </PipelineSequence>
  </BehaviorTree>
</root>
