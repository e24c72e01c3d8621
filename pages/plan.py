"""Where do I open, and what does it cost?"""

import streamlit as st

from ui.page import require_plan, start_page

workspace = start_page("Plan")
st.dataframe(require_plan(workspace).sites)
